"""The exact optimum of a whole turbine, its regrets, and the exact cost of a decision table."""
