"""The names of the views, and of the kinds of picture file. Commands list them without loading what draws them."""

VIEWS = ("coupling", "fiber", "fan", "value")
# Each kind, with the suffix of its files.
PICTURE_KINDS = {"svg": "svg", "pdf": "pdf", "png": "png", "tikz": "tex", "html": "html"}
