"""Tables that count failures by interval of age, or returns by period."""
