"""What the rest of the package knows of a problem, and the table that says which kind a scenario is."""
