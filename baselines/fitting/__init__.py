"""Maintenance logs and lists of failures, read and counted."""
