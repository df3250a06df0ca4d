"""A whole turbine: several components that share visits."""
