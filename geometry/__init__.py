"""Chambers solves and shows stochastic linear programs exactly."""
