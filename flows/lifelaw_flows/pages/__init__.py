"""The pages that are written beside the reports: the index, and each data set's latest report."""
