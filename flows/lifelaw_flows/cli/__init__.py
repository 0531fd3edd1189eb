"""The commands that the flows add to `lifelaw`. They parse, call and print."""
