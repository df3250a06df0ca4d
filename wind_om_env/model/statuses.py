"""What a turbine on a farm can be doing."""

STATUSES = ("running", "awaiting parts", "awaiting a crew", "awaiting weather", "under repair")
RUNNING, AWAITING_PARTS, AWAITING_CREW, AWAITING_WEATHER, UNDER_REPAIR = range(len(STATUSES))
