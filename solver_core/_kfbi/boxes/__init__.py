"""The corrected MAC equations in a box: one class for each kind of edge.

A box takes the corrections at the curves' irregular nodes, adds what its edges and the body forces
contribute, and solves. Everything is in grid units.
"""
