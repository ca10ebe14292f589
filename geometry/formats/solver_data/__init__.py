"""What the formats of other solvers have in common: sparse rows, and decimals in place of fractions."""
