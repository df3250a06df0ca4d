"""The environments of one turbine: single and vector."""
