"""Stochastic linear programs: cost-to-go, quantization, the finite tree and the solver."""
