"""The plan that a report describes."""
