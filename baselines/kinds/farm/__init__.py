"""A farm of the paper's turbines, which share crews."""
