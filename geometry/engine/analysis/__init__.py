"""What is derived from a solved problem: simulations, duals, closed forms and sample averages."""
