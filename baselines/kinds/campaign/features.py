"""What the networks of a campaign's agent are shown. Nothing in it grows with the farm."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from baselines.agents.features import clock_features
from wind_om_env.arrays import Flags, Ints, Observations
from wind_om_env.campaign.observation import DECIDING, FARM_SIZE, FIRST_AWAITED, RETIRED, WEEKS_TO_GO, share_of_weeks
from wind_om_env.model.compiled import kernel
from wind_om_env.model.observation import CLOCK_SIZE
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.whole.plant import FIRST_CALL, RUN

#: Turbines that stand for the crane are counted by whether their parts come within so many weeks.
_PARTS_WITHIN = (1, 4, 8, 10_000)
#: The demand is shown on several scales, since a release turns on its last turbine and an order on its tenth.
_DEMANDS = np.array([1, 4, 16])


class CampaignFeatures(NamedTuple):
    """All see the farm's row and a pool of the turbines. A turbine sees its own row too, and the charter the demand."""

    #: How many conditions each component has.
    conditions: tuple[int, ...]
    visits: int
    harmonics: int

    @classmethod
    def of(cls, scenario: CampaignScenario, harmonics: int) -> "CampaignFeatures":
        return cls(tuple(len(each.conditions) for each in scenario.components), len(scenario.visits), harmonics)

    def sizes(self) -> tuple[int, int]:
        """Those of a turbine's features, and of the charter's."""
        row = np.zeros((1, 1, self._own_size + CLOCK_SIZE), np.float32)
        farm = self.of_farms({"farm": np.zeros((1, FARM_SIZE), np.float32), "turbines": row}).shape[1]
        return self._own_size + farm, farm + len(_DEMANDS)

    @property
    def _own_size(self) -> int:
        return 2 * sum(self.conditions) + 1 + FIRST_AWAITED + 2 * self.visits

    def deciding(self, observations: Mapping[str, Observations]) -> Flags:
        return observations["turbines"][..., DECIDING - FIRST_AWAITED - self.visits] > 0

    def of_farms(self, observations: Mapping[str, Observations]) -> Observations:
        """A row for each farm. Common wear is pooled as a share of the turbines, and what is rare as a count."""
        farm = observations["farm"]
        rows = observations["turbines"]
        count = sum(self.conditions)
        beliefs, seen = np.zeros((2, len(farm), count), np.float32)
        standing = np.zeros((len(farm), len(_PARTS_WITHIN)), np.float32)
        _pool(rows, self.visits, beliefs, seen, standing)
        ends = np.cumsum(self.conditions)
        shares = np.delete(beliefs, ends - self.conditions, axis=1) / rows.shape[1]
        when = clock_features(farm[:, :CLOCK_SIZE].T, self.harmonics).T
        counts = np.log1p(np.hstack([seen[:, ends - 1], standing]))
        return np.hstack([when, 2 * farm[:, CLOCK_SIZE:FARM_SIZE] - 0.5, 4 * np.sqrt(shares) - 1, counts - 0.5])

    def of_turbines(self, observations: Mapping[str, Observations], farms: Observations, chosen: Ints) -> Observations:
        """A row for each turbine that is chosen, by its number among those of all the farms."""
        rows = observations["turbines"]
        features = np.empty((len(chosen), self._own_size + farms.shape[1]), np.float32)
        _write(rows, farms, chosen, sum(self.conditions), self.visits, features)
        return features

    def of_charters(self, farms: Observations, lanes: Ints, features: Observations, logits: np.ndarray) -> Observations:
        """The farm's features, and its demand: how many of these turbines would sooner ask for the crane than run."""
        is_deciding = features[:, self._own_size - self.visits - FIRST_AWAITED + DECIDING]
        wishes = (1 + np.tanh((logits[:, FIRST_CALL + self.visits - 1] - logits[:, RUN]) / 2)) / 2
        demand = np.bincount(lanes, wishes * is_deciding, len(farms))[:, None]
        return np.hstack([farms, 3 * demand / (demand + _DEMANDS) - 1], dtype=np.float32)

    def farm_in(self, features: Observations) -> Observations:
        """The farm's features, with which a turbine's end."""
        return features[..., self._own_size :]


@kernel
def _pool(rows: Observations, visits: int, beliefs: Observations, seen: Observations, standing: Observations) -> None:
    """A turbine that waits counts as it was last seen, and a retired one not at all."""
    count = seen.shape[1]
    more = rows.shape[2] - visits - FIRST_AWAITED
    for farm in range(len(rows)):
        for index in range(rows.shape[1]):
            row = rows[farm, index]
            if row[more + RETIRED]:
                continue
            known = 0
            for visit in range(visits):
                known = count if row[more + FIRST_AWAITED + visit] else known
            for entry in range(count):
                beliefs[farm, entry] += row[known + entry]
                seen[farm, entry] += row[count + entry]
            for entry in range(len(_PARTS_WITHIN) if row[-1] else 0):
                standing[farm, entry] += row[more + WEEKS_TO_GO] < share_of_weeks(_PARTS_WITHIN[entry] + 0.5)


@kernel
def _write(rows: Observations, farms: Observations, chosen: Ints, count: int, visits: int, out: Observations) -> None:
    """As for a whole turbine, each belief `p` is shown as `√p` less what was last seen."""
    two = np.float32(2)
    clock = 2 * count + 1 + visits
    own = rows.shape[2] - CLOCK_SIZE
    for at in range(len(chosen)):
        farm, index = divmod(chosen[at], rows.shape[1])
        row = rows[farm, index]
        features = out[at]
        for entry in range(count):
            features[entry] = two * (np.sqrt(row[entry]) - row[count + entry])
        for entry in range(count, own):
            features[entry] = row[entry if entry < clock else entry + CLOCK_SIZE]
        features[2 * count] = two * np.sqrt(row[2 * count])
        for entry in range(farms.shape[1]):
            features[own + entry] = farms[farm, entry]
