"""The paper's rule-based policies: Algorithms 1 and 2 (Sections 4.2 and 4.3) and static CBM (Section 6)."""

from itertools import repeat

import numpy as np

from baselines.kinds.gearbox.policies.base import Baseline
from baselines.kinds.gearbox.policies.boundaries import Boundaries, apply_rules, boundaries_of
from wind_om_env.arrays import Floats, Ints
from wind_om_env.model.average_cost import AverageCostSolver, JobTerms, job_terms, mean_job_terms, steady_job_terms
from wind_om_env.model.observation import Situations
from wind_om_env.model.parameters import model_of
from wind_om_env.scenario.climate import FIRST_JOB, REVENUE_LOSS
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

_MAX_REMEMBERED = 50_000
_MOST_REMEMBERED_BYTES = 50_000_000


class Algorithm1(Baseline):
    """Table 2's rules with each week's weather. `constant_gain` takes g and b once, from the mean weather."""

    def __init__(self, scenario: Scenario, constant_gain: bool = False) -> None:
        super().__init__(scenario)
        if not isinstance(constant_gain, bool | np.bool_):
            raise ValueError(f"constant_gain must be True or False, not {constant_gain!r}")
        self._model = model_of(scenario)
        self._solver = AverageCostSolver(self._model)
        self._seasonal = self._as_seen(scenario.climate.seasonal)
        self._constant = self._solver.solve(mean_job_terms(self._model, self._seasonal)) if constant_gain else None
        self._remembered: dict[tuple[int, bytes], Boundaries] = {}
        self.by_season = _stack([self._solve(season, self._seasonal[:0]) for season in range(WEEKS_PER_YEAR)])

    def _choose(self, situations: Situations) -> Ints:
        return apply_rules(self._boundaries(situations), situations.beliefs)

    def _boundaries(self, situations: Situations) -> Boundaries:
        seasons = situations.weeks % WEEKS_PER_YEAR
        if not situations.forecasts.size:
            return Boundaries._make(field[seasons] for field in self.by_season)
        cases: dict[tuple[int, bytes], int] = {}
        distinct = situations.distinct_forecasts
        forecasts = repeat(distinct.tobytes(), len(seasons)) if len(distinct) == 1 else map(bytes, distinct)
        keys = zip(seasons.tolist(), forecasts, strict=True)
        case_of_row = np.array([cases.setdefault(key, len(cases)) for key in keys])
        return Boundaries._make(field[case_of_row] for field in _stack([self._recall(*case) for case in cases]))

    def _recall(self, season: int, forecast: bytes) -> Boundaries:
        if (season, forecast) not in self._remembered:
            if len(self._remembered) >= min(_MAX_REMEMBERED, _MOST_REMEMBERED_BYTES // len(forecast)):
                self._remembered.clear()
            weather = np.frombuffer(forecast).reshape(-1, self._seasonal.shape[1])
            self._remembered[season, forecast] = self._solve(season, self._as_seen(weather))
        return self._remembered[season, forecast]

    def _as_seen(self, weather: Floats) -> Floats:
        return weather

    def _solve(self, season: int, forecast: Floats) -> Boundaries:
        jobs = self._job_terms(season, forecast)
        return boundaries_of(self._model, jobs, self._constant or self._solver.solve(jobs))

    def _job_terms(self, season: int, forecast: Floats) -> JobTerms:
        """Eqs. 15 and 16: a repair meets this week's weather, a failure that of the week when its parts are there."""
        # The weeks ahead: the forecast, then one seasonal year, which repeats.
        ahead = np.concatenate([forecast, np.roll(self._seasonal, -season - len(forecast), axis=0)])
        jobs = np.arange(len(self._model.job_cost))
        starts = np.where(jobs < len(self.scenario.failures), self._model.lead_weeks + 1, 0)
        repeats = np.maximum(starts - len(forecast), 0) // WEEKS_PER_YEAR
        rows = starts - repeats * WEEKS_PER_YEAR
        revenue = ahead[:, REVENUE_LOSS]
        before_start = (np.cumsum(revenue) - revenue)[rows] + repeats * revenue[len(forecast) :].sum()
        lead_loss = np.where(starts > 0, before_start - revenue[0], 0)
        return job_terms(self._model, lead_loss, revenue[rows], ahead[rows, FIRST_JOB + jobs])


class Algorithm2(Algorithm1):
    """Algorithm 1, except that while the weather improves fast it makes failures look cheap and repairs dear."""

    def _solve(self, season: int, forecast: Floats) -> Boundaries:
        revenue = self.scenario.revenue_loss
        blocked = self.scenario.blocked
        if not is_falling(blocked[:, 0], season):
            return super()._solve(season, forecast)
        is_failure = np.arange(blocked.shape[1]) < len(self.scenario.failures)
        extremes = np.where(is_failure, blocked.min(axis=0), blocked.max(axis=0))
        average = self._solver.solve(steady_job_terms(self._model, revenue.max(), extremes))
        jobs = steady_job_terms(self._model, np.where(is_failure, revenue.min(), revenue.max()), extremes)
        return boundaries_of(self._model, jobs, average)


class StaticCBM(Algorithm1):
    """Algorithm 1 in the belief that weather never blocks a job."""

    def _as_seen(self, weather: Floats) -> Floats:
        calm = weather.copy()
        calm[:, FIRST_JOB:] = 0
        return calm


def is_falling(blocked: Floats, season: int) -> bool:
    """Whether a week lies on an unbroken passage of W from the top sixth of its range to the bottom sixth."""
    sixth = np.ptp(blocked) / 6
    ahead = np.roll(blocked, -season)
    high = ahead > blocked.max() - sixth
    low = ahead < blocked.min() + sixth
    outside = np.flatnonzero(high | low)
    return bool(len(outside) and outside[0] != 0 and high[outside[-1]] and low[outside[0]])


def _stack(weeks: list[Boundaries]) -> Boundaries:
    return Boundaries._make(np.array(field) for field in zip(*weeks, strict=True))
