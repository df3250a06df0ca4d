"""Families of the paper's turbine, whose member is shown or hidden."""
