"""The work of one flow run: its tasks, their order, and the cluster that may carry them out."""
