"""Our own language: text to a tree, the tree to a document, and the document to an instance."""
