"""One file for each kind of law."""
