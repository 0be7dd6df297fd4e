"""The boundary integral equations, one body at a time.

One outer potential W, with the surrounding fluid's coefficients, is the flow outside all bodies.
A coupling says what W jumps by across its body, and what must then hold on the curve.
Lengths are in cells and viscosities are relative to the surrounding fluid's. Jumps and traces
have the columns (velocity x, velocity y, tangential traction, normal traction).
"""
