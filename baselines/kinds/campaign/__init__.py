"""A farm of whole turbines that share a chartered crane."""
