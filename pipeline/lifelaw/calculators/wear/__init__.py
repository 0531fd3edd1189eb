"""The life to a wear limit: the `paths` that wear may follow, their `fitting`, and the `life` that they give."""
