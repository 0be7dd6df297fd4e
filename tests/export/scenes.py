"""Small scenes whose answers are known in closed form."""

# The whole fluid turns rigidly, a radian in unit time, and carries the circle with it.
ORBIT = """
title = "Orbit"
probes = [[1.0, 0.5]]

[domain]
x = [-2, 2]
y = [-1.5, 1.5]
cells = 40
walls = ["-y", "x"]

[time]
end = 1

[[body]]
name = "moon"
shape = { kind = "circle", radius = 0.45, center = [0.5, 0] }

[view]
field = "none"
layers = ["interface"]
"""

# At rest, with a pressure higher inside by tension / radius = 2.5.
LAPLACE = """
title = "Laplace"

[domain]
cells = 32

[time]
end = 0.1

[[body]]
name = "drop"
shape = { kind = "circle", radius = 0.8, center = [0.4, 0.6] }
tension = 2

[view]
field = "pressure"
layers = ["interface"]
"""

# Carried to the right at unit speed, so that it would touch the wall at t = 1.
CRASH = """
[domain]
cells = 32
walls = ["1", "0"]

[time]
end = 3

[[body]]
shape = { kind = "circle", radius = 0.6, center = [0.4, 0] }
"""
