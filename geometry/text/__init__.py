"""How numbers, linear forms and users' words are written, for messages, files, captions and the terminal."""
