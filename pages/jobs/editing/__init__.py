"""The editor's jobs. They read a text, and answer with edits for the browser to make in it."""
