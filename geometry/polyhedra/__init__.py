"""Exact polyhedra, fans and chamber complexes.

A *row* is a tuple of integers (a₁, …, a_d, a₀) that means a·x + a₀ ≤ 0. A *generator* is a tuple of integers
(x₁, …, x_d, w): the point x/w if w > 0, the direction x if w = 0. So a generator satisfies a row when their dot
product is at most 0. Normal cones are outer. Sets of rows are bit masks.
"""
