"""The document: a problem as it was typed, before any expression is evaluated."""
