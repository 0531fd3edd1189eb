"""Tables in which a row is a life, or a number of like lives."""
