"""Scenes, and their renderers."""
