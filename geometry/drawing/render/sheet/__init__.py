"""A scene laid out flat on a page, for the matplotlib and TikZ renderers."""
