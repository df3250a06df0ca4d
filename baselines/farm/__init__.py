"""Policies for a farm, and their simulation."""
