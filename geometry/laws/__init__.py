"""Cost laws: the mass and first moment of a polyhedron."""
