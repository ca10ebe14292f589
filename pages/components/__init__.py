"""The frame around every page, and the widgets that several pages use."""
