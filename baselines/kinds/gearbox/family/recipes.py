"""How agents for a family are trained."""

from dataclasses import replace
from typing import Any

import numpy as np

from baselines.learning.recipes import QUICK_PPO, Recipe
from wind_om_env.model.family_observation import FamilyFormat

# What is learned of the member pays within a few years, and a shorter horizon has less noise.
_ADAPTING = replace(
    QUICK_PPO, steps=40_000_000, options={**QUICK_PPO.options, "gamma": 0.99}, network={"net_arch": [64, 64]}
)
_TRACING = replace(_ADAPTING, observation="raw", traces=True, stretch=3)
_TRANSFERRING = replace(
    QUICK_PPO, steps=50_000_000, gae_lambda=[0.95, 0.92], lanes=2048, minibatches=16, network={"net_arch": [64, 64]}
)
#: An entry of a description that varies by less is taken not to vary.
_LEAST_SPREAD = 1e-4
#: So many entries of one standard deviation each would swamp the belief.
_SPREADS_SHOWN_AS_ONE = 3


def recipes_of(layout: FamilyFormat | None) -> dict[str, dict[str, Recipe]]:
    if layout is None or not layout.scenario.shown:
        return {"ppo": {"quick": _ADAPTING}, "trace-ppo": {"quick": _TRACING}}
    return {"ppo": {"quick": replace(_TRANSFERRING, standard=_standard(layout))}}


def _standard(layout: FamilyFormat) -> dict[str, Any]:
    """Over the members and the weeks. Of entries that always move together, the first stands for all."""
    lasting = layout.lasting.repeat(layout.weather.shape[1], axis=0)
    rows = np.hstack([lasting, np.concatenate(layout.weather)], dtype=float)
    varying = np.flatnonzero(rows.std(axis=0) > _LEAST_SPREAD)
    if len(varying) > 1:
        varying = varying[~np.triu(np.abs(np.corrcoef(rows[:, varying].T)) > 0.9999, 1).any(axis=0)]
    return {
        "columns": (varying + layout.fields()["wear"].start).tolist(),
        "centres": rows[:, varying].mean(axis=0).round(4).tolist(),
        "spreads": (_SPREADS_SHOWN_AS_ONE * rows[:, varying].std(axis=0)).round(4).tolist(),
    }
