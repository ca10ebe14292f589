"""The names of the views, and of the kinds of picture file. Commands list them without loading what draws them."""

# The four that open where costs are random. drawing/catalogue.py says what draws each view.
LINKED_VIEWS = ("coupling", "fiber", "fan", "value")
VIEWS = (*LINKED_VIEWS, "total", "scenarios", "policy", "chambers", "partition", "gap", "configuration", "secondary")
# Each kind, with the suffix of its files.
PICTURE_KINDS = {"svg": "svg", "pdf": "pdf", "png": "png", "tikz": "tex", "html": "html"}
