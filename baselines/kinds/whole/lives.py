"""A life for each component of a whole turbine, by maximum likelihood under the component's own chain.

One factor multiplies all of a component's chances of leaving a condition. A part is new when its turbine is, and after
each failure. Where the list begins later, the part's condition then is that of a chain whose failures went unseen. The
interval is that of the likelihood ratio.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from baselines.fitting.events import Account, LogError, LogOptions, Sorted, too_many_failures
from wind_om_env.arrays import Flags, Floats, Ints
from wind_om_env.scenario.retiming import failure_shares
from wind_om_env.scenario.scenario import with_settings
from wind_om_env.scenario.settings import Fitted
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component

if TYPE_CHECKING:
    from baselines.fitting.lists import FailureList

#: Half of the 95% point of χ² with one degree of freedom.
_DROP = 1.920729
_TAIL = 0.025
#: A life that is so many times from the base's draws a warning.
_SURPRISING = 3
_LONGEST_YEARS = 1e5


class Life(NamedTuple):
    name: str
    #: With no failure it is the base's, and the interval has no upper end.
    mean_life_years: float
    mean_life_years_interval: tuple[float, float]
    account: Account


@dataclass(frozen=True, eq=False)
class WholeFit:
    """What a list of failures shows of a whole turbine. Intervals are 95%.

    Attributes:
        scenario: The base, with the fitted lives.
        components: For each, its `name`, `mean_life_years`, `mean_life_years_interval` and `account` of rows.
        notes: What was assumed or left out.
        warnings: What may make the fit wrong.
        sorting: The rows that each rule of `sort` took.
        standing: For each turbine, by name: the components whose stop has not ended when the list does.
    """

    scenario: WholeScenario
    components: tuple[Life, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    source: str
    sorting: tuple[Sorted, ...] = ()
    standing: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        components = [life._asdict() | {"account": life.account.to_dict()} for life in self.components]
        return {
            "components": components,
            "notes": self.notes,
            "warnings": self.warnings,
            "sorting": [each._asdict() for each in self.sorting],
        }


class _Spells(NamedTuple):
    """For each part: the weeks before it was observed, those that it then survived, and whether it failed next."""

    unseen: Ints
    weeks: Ints
    failed: Flags


def fit_lives(table: Any, base: WholeScenario, options: LogOptions) -> WholeFit:
    from baselines.fitting.columns import open_columns, row_numbers  # These need pandas.
    from baselines.fitting.lists import read_list
    from baselines.fitting.picking import key_of
    from baselines.kinds.whole.sorting import sorted_routine, with_sorted_failures
    from wind_om_env.tables.sources import name_of, reading

    with reading(table, LogError):
        failures = read_list(open_columns(table, options), [each.name for each in base.components])
    source = name_of(table)
    only = options.component
    lives = []
    components = list(base.components)
    warnings = list(failures.warnings)
    standing: dict[str, list[str]] = {name: [] for name in failures.watch.names}
    for at, component in enumerate(base.components):
        if only is not None and key_of(only) != key_of(component.name):
            continue
        if not math.isfinite(component.mean_life_years):
            raise LogError(
                f"in {base.name}, {component.name} may never fail, so it has no life to fit; give each condition a "
                "way out"
            )
        component = with_sorted_failures(component, failures, warnings)
        leads = [
            max(each.lead_weeks, base.visits[base.visit_index(each.visit)].lead_weeks) for each in component.failures
        ]
        down_days = 7 * float(failure_shares(component.matrix) @ leads)
        account = failures.account(down_days, component.name)
        stops = failures.stops(component.name)
        if failures.has_dates:
            for turbine in stops.turbines[failures.restarts(stops, down_days) >= failures.watch.last[stops.turbines]]:
                standing[failures.watch.names[turbine]].append(component.name)
        spells = _spells(failures, component.name, down_days)
        factor, (low, high) = _estimate(source, component, spells, account, warnings)
        if max(factor, 1 / factor) > _SURPRISING:
            warnings.append(
                f"{component.name} comes out with {1 / factor:.2g} times the base's life, from "
                f"{row_numbers(np.sort(stops.rows))}. "
                + (
                    "Each counts as a failure at the base's full cost; --sort marks the small ones as routine work"
                    if factor > 1
                    else "Does the list have all its failures?"
                )
            )
        life = Life(
            component.name,
            component.mean_life_years / factor,
            (component.mean_life_years / high, component.mean_life_years / low if low else math.inf),
            account,
        )
        ends = tuple(float(f"{end:.4g}") for end in life.mean_life_years_interval if math.isfinite(end))
        record = Fitted(
            source=source[:200],
            failures=account.failures,
            mean_life_years=float(f"{life.mean_life_years:.4g}"),
            interval=ends,
        )
        components[at] = (component.faster(factor) if account.failures else component).model_copy(
            update={"fitted": record}
        )
        lives.append(life)
    fitted = [life.name for life in lives if life.account.failures]
    note = (
        f"The lives of {', '.join(fitted)} were fitted to {source}." if fitted else f"No life was fitted to {source}."
    )
    scenario = with_settings(
        base,
        components=tuple(components),
        routine=sorted_routine(base, failures, warnings),
        note=f"{base.settings.note} {note}".strip()[-1000:],
    )
    notes = (
        *failures.notes,
        "planned repairs that the list does not show have prevented failures, and make lives look longer",
    )
    return WholeFit(
        replace(scenario, name=f"{base.name} fitted to {source}", notes=(*base.notes, note)),
        tuple(lives),
        notes,
        tuple(warnings),
        source,
        tuple(failures.sorting),
        standing,
    )


def _spells(failures: "FailureList", component: str, down_days: float) -> _Spells:
    watch = failures.watch
    stops = failures.stops(component)
    restarts = failures.restarts(stops, down_days)
    is_first = np.diff(stops.turbines, prepend=-1) != 0
    latest = watch.first.copy()
    unseen = watch.first - watch.new
    latest[stops.turbines] = restarts
    begins = np.where(is_first, watch.first[stops.turbines], np.roll(restarts, 1))
    never_failed = ~np.isin(np.arange(len(latest)), stops.turbines)
    return _Spells(
        np.rint(np.append(unseen[stops.turbines] * is_first, unseen * never_failed) / 7).astype(np.int64),
        np.append((stops.starts - begins) // 7, np.rint((watch.last - latest) / 7)).clip(0).astype(np.int64),
        np.arange(len(begins) + len(latest)) < len(begins),
    )


def _estimate(
    source: str, component: Component, spells: _Spells, account: Account, warnings: list[str]
) -> tuple[float, tuple[float, float]]:
    """The factor, and its interval."""
    from scipy.optimize import minimize_scalar

    size = len(component.conditions)
    matrix = component.matrix
    soonest = int((_powers(matrix[:, :size], size)[:, 0] @ matrix[:, size:].sum(axis=1) > 0).argmax())
    if early := int((spells.failed & (spells.weeks + spells.unseen < soonest)).sum()):
        warnings.append(
            f"{component.name} fails {early:,} times within {soonest} weeks of being new, sooner than its chain can; "
            f"those count as at {soonest} weeks. --merge-hours joins repeats"
        )
    weeks = np.where(spells.failed, np.maximum(spells.weeks, soonest - spells.unseen), spells.weeks)
    distinct, counts = np.unique([spells.unseen, weeks, spells.failed], axis=1, return_counts=True)
    cases = _Spells(distinct[0], distinct[1], distinct[2].astype(bool))

    def likelihood(log_factor: float) -> float:
        return float(_log_chances(matrix, math.exp(log_factor), cases) @ counts)

    slowest = math.log(component.mean_life_years / _LONGEST_YEARS)
    fastest = -math.log(1 - matrix.diagonal().min()) - 1e-6
    if not account.failures:
        return 1.0, (0.0, math.exp(_crossing(likelihood, math.log(_TAIL), slowest, fastest)))
    grid = np.linspace(slowest, fastest, 13)  # The likelihood may have several peaks.
    at = int(np.argmax([likelihood(each) for each in grid]))
    near = (grid[max(at - 1, 0)], grid[min(at + 1, 12)])
    best = minimize_scalar(lambda each: -likelihood(each), bounds=near, options={"xatol": 1e-8}).x
    if best > fastest - 1e-4:
        raise LogError(
            too_many_failures(source, account, component.mean_life_years / math.exp(fastest), f" of {component.name}")
        )
    level = likelihood(best) - _DROP
    low, high = (math.exp(_crossing(likelihood, level, best, end)) for end in (slowest, fastest))
    return math.exp(best), (low, high)


def _crossing(function: Callable[[float], float], level: float, inside: float, outside: float) -> float:
    """Where the function falls to the level, or else the end that is nearest to it."""
    from scipy.optimize import brentq

    if function(inside) <= level:
        return inside
    return outside if function(outside) > level else brentq(lambda each: function(each) - level, inside, outside)


def _log_chances(matrix: Floats, factor: float, spells: _Spells) -> Floats:
    size = len(matrix)
    wear = np.eye(size) + factor * (matrix[:, :size] - np.eye(size))
    hazards = factor * matrix[:, size:].sum(axis=1)
    first = _powers(wear + np.outer(hazards, np.eye(size)[0]), spells.unseen.max() + 1)[spells.unseen, 0]
    # Divided by its slowest rate of decay, a long survival does not underflow.
    decay = max(wear.diagonal().max(), 1e-9)
    alive = np.einsum("ni,nij->nj", first, _powers(wear / decay, spells.weeks.max() + 1)[spells.weeks])
    chances = np.where(spells.failed, alive @ hazards, alive.sum(axis=1))
    return np.log(np.maximum(chances, 1e-300)) + spells.weeks * math.log(decay)


def _powers(matrix: Floats, count: int) -> Floats:
    powers = np.array([np.eye(len(matrix)), matrix])
    while len(powers) < count:
        powers = np.concatenate([powers, powers @ (powers[-1] @ matrix)])
    return powers
