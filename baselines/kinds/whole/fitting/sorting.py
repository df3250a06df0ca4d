"""What the user's sorting of a list shows beyond the lives: the shares of failures, and the rates of routine work."""

import numpy as np

from baselines.fitting.events import DAYS_PER_YEAR
from baselines.fitting.lists import FailureList
from baselines.fitting.picking import IS_ROUTINE
from wind_om_env.errors import index_of
from wind_om_env.scenario.retiming import failure_shares
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component, RoutineWork
from wind_om_env.tables.text import key_of

_UNNAMED = "small faults"
_ROUNDS = 100


def with_sorted_failures(component: Component, failures: FailureList, warnings: list[str]) -> Component:
    """Each condition keeps its chance of failing, which is shared anew among the failures."""
    rows = failures.rows
    named = rows["detail"][(rows["reason"] == "") & (rows["component"] == key_of(component.name))]
    names = [each.name for each in component.failures]
    chosen = [index_of(f"failure of {component.name}", name, names) for name in named if name]
    if len(names) == 1 or not chosen:
        return component
    if len(chosen) < len(named):
        warnings.append(f"not every row of {component.name} is sorted to a failure, so their shares stay the base's")
        return component
    # One more failure at the base's shares keeps a rare one possible.
    wanted = (np.bincount(chosen, minlength=len(names)) + failure_shares(component.matrix)) / (len(chosen) + 1)
    matrix = component.matrix
    hazards = matrix[:, len(matrix) :]
    failing = hazards.sum(axis=1, keepdims=True)
    for _ in range(_ROUNDS):
        hazards *= wanted / np.maximum(failure_shares(matrix), 1e-12)
        hazards *= failing / np.maximum(hazards.sum(axis=1, keepdims=True), 1e-300)
    return component.model_copy(update={"transitions": tuple(map(tuple, matrix.tolist()))})


def sorted_routine(base: WholeScenario, failures: FailureList, warnings: list[str]) -> tuple[RoutineWork, ...]:
    """Each row in the period counts once. Work that the base has keeps its cost and hours."""
    watch = failures.watch
    rows = failures.rows[(failures.rows["reason"] == IS_ROUTINE) & (failures.rows["turbine"] >= 0)]
    rows = rows[rows["start"].between(watch.first[rows["turbine"]], watch.last[rows["turbine"]] + 1, "left")]
    years = (watch.last - watch.first).sum() / DAYS_PER_YEAR
    routine = {key_of(work.name): work for work in base.routine}
    for name, own in rows.groupby(rows["detail"].replace("", _UNNAMED)) if years else ():
        key = key_of(str(name))
        if key not in routine:
            hours = np.nan_to_num(24 * (own["end"] - own["start"]).mean())
            routine[key] = RoutineWork(name=str(name), per_year=0, hours=round(float(hours), 1), waits=not hours)
            warnings.append(f'the routine work "{name}" is new, and costs nothing until you enter its cost')
        routine[key] = routine[key].model_copy(update={"per_year": float(f"{len(own) / years:.4g}")})
    return tuple(routine.values())
