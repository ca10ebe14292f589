"""Ways to integrate over a polyhedron, shared by the families of laws."""
