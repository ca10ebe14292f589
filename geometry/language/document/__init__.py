"""The document: a problem as it was written. Every format is read into one, and an instance is built from it."""
