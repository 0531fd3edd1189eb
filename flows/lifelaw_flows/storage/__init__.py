"""What is kept on disk: the runs with their manifests, and what is remembered between runs."""
