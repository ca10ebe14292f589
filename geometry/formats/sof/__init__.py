"""StochOptFormat 1, for policy graphs that are a line of linear programs."""
