"""Typed text to a tree whose nodes know their places. Nothing here gives a name its meaning."""
