"""SEAM's Laplace approximation, with derivatives written out in NumPy.

``density`` defines the model, and a test holds this package to JAX's derivatives of it: change the two together.
JAX would compile SEAM anew for every number of years and of knots, which takes twenty times as long as a fit.
"""
