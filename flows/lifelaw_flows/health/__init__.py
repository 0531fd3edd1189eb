"""What is wrong with the reporting, how each data set stands, and what people are told of it."""
