"""The server's side of the editor: the browser's messages, the report on each revision, and the tools."""
