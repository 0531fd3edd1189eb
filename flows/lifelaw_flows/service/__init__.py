"""Starting runs and seeing them through: Prefect's server, the schedules, and the child processes."""
