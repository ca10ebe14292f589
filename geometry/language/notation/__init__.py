"""The notation of .slp files: a problem written as it is printed. It reads into a document, and prints from one."""
