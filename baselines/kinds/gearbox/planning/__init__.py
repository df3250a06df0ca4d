"""The optimum and its bounds, regret, and the flow of probability."""
