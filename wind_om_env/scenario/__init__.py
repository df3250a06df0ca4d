"""Scenarios: the file format, its validation, and the weather that follows from it."""
