"""Parts, problems and actions, read from the free text of work orders."""
