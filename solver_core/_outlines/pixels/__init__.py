"""From the pixels of a picture to outlines: finding the objects, and tracing each."""
