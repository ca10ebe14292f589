"""Bytes on disk and in archives: decoding them, and writing them safely."""
