"""The passes that turn a document into an instance. `build.py` runs them in order."""
