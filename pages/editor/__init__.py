"""The editor of an instance. Each field changes its own key of the document, and no other."""
