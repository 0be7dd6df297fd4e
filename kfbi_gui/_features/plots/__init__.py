"""The live plots beside the picture."""
