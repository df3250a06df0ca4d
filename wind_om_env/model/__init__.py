"""The mathematics of one turbine: beliefs, average cost, randomness and the pieces of a step."""
