"""From a maintenance log to estimates of wear, and to beliefs about each turbine."""
