"""The staggered grid and the solvers of the constant-coefficient problem in a box."""
