"""The paper's turbine: one component, whose wear shows only at an inspection."""
