"""A farm of turbines that share weather and crews."""
