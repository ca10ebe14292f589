"""StochOptFormat 1, for acyclic policy graphs of linear programs."""
