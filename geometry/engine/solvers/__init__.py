"""The ways to find the first decision."""
