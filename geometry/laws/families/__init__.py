"""One file for each kind of law: its keys, checks, measure, LaTeX and other spellings. See family.py."""
