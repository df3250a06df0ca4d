"""Studies return data and print nothing."""
