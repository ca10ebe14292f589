"""The tables and pictures of a report. The terminal, a notebook and the Solution page share them."""
