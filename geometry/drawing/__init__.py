"""Pictures and tables. A view builds a `Scene` once; plotly, matplotlib and TikZ each render it."""
