"""Plans and advice for one turbine or a fleet."""
