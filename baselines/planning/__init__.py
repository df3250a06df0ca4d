"""The optimum and its bounds, regret, the flow of probability, and the prices of crews."""
