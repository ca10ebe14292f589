"""Typed mathematics: numbers, expressions and constraints. None of it is ever run as code."""
