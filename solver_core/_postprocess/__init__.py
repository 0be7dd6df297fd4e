"""Ways of following a flow: streamlines, texture, tracer particles and line cuts."""
