"""Changes to a scene, as pure functions: what the tools and the inspector do, without Qt."""
