"""From an hourly wind record to the weekly terms of the model."""
