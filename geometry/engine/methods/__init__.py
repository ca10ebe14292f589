"""The ways to compute a cost-to-go, and the one module that chooses among them."""
