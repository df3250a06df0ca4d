"""Whole lives of any problem that has a native vector environment and a regret for each step."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from baselines.problem.interface import (
    COST_PARTS,
    NUMBERS_AT_ONCE,
    Deal,
    Lives,
    Player,
    Problem,
    Situations,
    Step,
    Turn,
)
from baselines.progress import Progress, part_of, unwatched
from wind_om_env.arrays import Floats, Observations
from wind_om_env.core.batch import Batch
from wind_om_env.model.dynamics import NO_FAILURE

_LANES = 8192


class LanesProblem(Problem):
    @staticmethod
    @abstractmethod
    def ledger(lanes: Any) -> Any:
        """The watcher that charges each step of these lanes its regret."""

    @abstractmethod
    def _situations(self, lanes: Any, observations: Observations) -> Situations: ...

    @abstractmethod
    def _inspections(self, infos: dict[str, Any]) -> np.ndarray:
        """The lanes whose step was an inspection."""

    def _counts(self, infos: dict[str, Any]) -> dict[str, np.ndarray]:
        failed = infos["failure"] != NO_FAILURE
        return {
            "failures": failed,
            "corrective_repairs": infos["repaired"] & failed,
            "preventive_repairs": infos["repaired"] & ~failed,
            "inspections": self._inspections(infos),
        }

    def _lanes_at_once(self, deal: Deal) -> int:
        return min(_LANES, NUMBERS_AT_ONCE // self.views[deal.setup.view].space.shape[0])

    def play(
        self,
        begin: Callable[[Deal], Player],
        deal: Deal,
        visit: Callable[[Step], None] | None = None,
        progress: Progress = unwatched,
    ) -> Lives:
        at_once, batches = self._lanes_at_once(deal), []
        for first in range(0, deal.lives, at_once):
            part = Deal(deal.seed + first, min(at_once, deal.lives - first), deal.setup)
            batches.append(
                self._play(begin(part), part, first, visit, part_of(progress, first, part.lives, deal.lives))
            )
        totals = {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}
        return Lives(totals, totals.pop("optimum"))

    def _play(
        self, player: Player, deal: Deal, first: int, visit: Callable[[Step], None] | None, progress: Progress
    ) -> dict[str, Floats]:
        env: Any = self.make_vec(deal.lives, deal.setup._replace(reward="cost"))
        lanes: Batch = env.lanes
        lanes.watcher = ledger = self.ledger(lanes)
        totals: dict[str, Floats] = {}
        playing = np.ones(deal.lives, bool)
        observations, infos = env.reset(seed=deal.seed)

        def situations() -> Situations:
            return self._situations(lanes, observations)

        while playing.any():
            actions = player(Turn(observations, infos["action_mask"].astype(bool), situations))
            weeks, (observations, _, terminated, _, infos) = infos["week"], env.step(actions)
            amounts = {key: infos[key] for key in ("cost", *COST_PARTS, "downtime_weeks", "regret")}
            amounts |= self._counts(infos)
            if not totals:
                totals = {key: np.zeros(deal.lives) for key in amounts} | {"optimum": ledger.optima.copy()}
            for key, amount in amounts.items():
                np.add(totals[key], amount, out=totals[key], where=playing)
            if visit:
                visit(Step(first, playing, weeks, ledger.best_actions, infos))
            progress(weeks[playing.argmax()], self.scenario.weeks)
            playing &= ~terminated
            ledger.planned = playing
        return totals
