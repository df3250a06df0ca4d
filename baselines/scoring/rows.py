"""Scores as the rows that commands print and store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from baselines.problem.abilities import Compared
from baselines.problem.accounts import ROUNDING
from baselines.scoring.score import Score


class Standing(NamedTuple):
    """A row of a comparison."""

    name: str
    score: Score
    #: Against `scheduled` where there is one, and else as the next.
    saving: float | None = None
    saving_on_baseline: float | None = None
    #: The 95% interval of the latter, from lives that are paired by seed. None where it is exact.
    saving_interval: tuple[float, float] | None = None

    def to_dict(self) -> dict[str, Any]:
        savings = {key: self._asdict()[key] for key in ("saving", "saving_on_baseline", "saving_interval")}
        return {"name": self.name, **self.score.to_dict(), **savings}


@dataclass(frozen=True)
class Comparison:
    problem: Compared
    policies: Mapping[str, Any]
    rows: list[Standing]
    scheduled_weeks: tuple[int, ...]
    #: The policy that savings are stated against. None if it is slow to tune, and was not asked for.
    baseline: Standing | None

    @property
    def scenario(self) -> Any:
        return self.problem.scenario

    @property
    def scores(self) -> dict[str, Score]:
        return {row.name: row.score for row in self.rows}

    def to_dict(self) -> dict[str, Any]:
        blank = dict.fromkeys(self.rows[0].to_dict()) | {"name": next(iter(self.problem.yardsticks))}
        high = self.problem.ceiling_among({row.name: row.score.cost for row in self.rows})
        return {
            "policies": self.rows,
            "baseline": self.baseline or blank,
            "optimum": {"low": self.problem.floor(), "high": high},
            "scheduled_weeks": self.scheduled_weeks,
            **self.problem.stamp(),
        }


def cheapest_of(rows: Sequence[Standing]) -> Standing:
    """The first of the rows that tie for the least cost."""
    least = min(row.score.cost for row in rows)
    return next(row for row in rows if row.score.cost <= least * (1 + ROUNDING))
