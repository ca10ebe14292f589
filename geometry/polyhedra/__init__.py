"""Exact polyhedra, fans and chamber complexes.

Everything is computed in integers. `integer_algebra` defines the types: a `Row` is an inequality, a `Generator` a point
or a direction, and a `Mask` a set of either. A generator satisfies a row when their dot product is at most 0.

Normal cones are outer. "The paper" is Forcier, Gaubert and Leclère, *Exact quantization of multistage stochastic linear
problems*.
"""
