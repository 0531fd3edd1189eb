"""Long work for the pages: the tasks, the functions that carry them out, and the processes that run those."""
