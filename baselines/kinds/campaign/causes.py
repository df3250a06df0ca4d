"""A campaign's cost, split by its causes."""

import numpy as np

from baselines.problem.turns import Step
from wind_om_env.arrays import Floats
from wind_om_env.campaign.state import Terms


def causes_of(terms: Terms, step: Step) -> dict[str, Floats]:
    """A week's hire is shared among its slots, in the round in which they are given out."""
    infos = step.infos
    charter = terms.charter
    now = terms.plant.calendar[step.weeks]
    a_slot = now["discount"] * charter.weekly_cost / np.maximum(infos["lifts"] + infos["idle_slots"], 1)
    charter_parts = {
        "Mobilisations": now["discount"] * charter.mobilisation_cost * infos["campaigns"],
        "Slots used, with their moves": (a_slot + now["discount"] * charter.move_cost) * infos["lifts"],
        "Idle slots": a_slot * infos["idle_slots"],
    }
    standing = now["revenue"] * infos["downtime_weeks"]
    retired = now["revenue"] * infos["retired_weeks"]
    return charter_parts | {
        "Weeks on hire with no slot": infos["charter_cost"] - sum(charter_parts.values()),
        "Weeks standing": standing,
        "Retired turbines": retired,
        "Planned repairs (more: too early)": infos["preventive_cost"],
        "Failures (more: too late)": infos["corrective_cost"],
        "Inspections": infos["inspection_cost"],
        "Jobs' hours and worn output": infos["lost_revenue"] - standing - retired,
    }
