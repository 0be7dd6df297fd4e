"""The edits behind the tools and the inspector, as functions from scene to scene. No Qt."""
