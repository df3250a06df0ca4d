"""An operator's year, for lone turbines and for a farm with campaigns: the register, work list, budget and page."""
