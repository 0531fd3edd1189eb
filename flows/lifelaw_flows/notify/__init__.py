"""Getting notices to people: the channels, the outbox, and the links to reports."""
