"""Local Cauchy problems, potentials and the boundary integral equations."""
