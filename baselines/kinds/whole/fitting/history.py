"""What a list says of one component, as spells that each begin in a known condition."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from baselines.fitting.lists import FailureList, Watch
from baselines.fitting.picking import IS_FINDING, IS_REPAIR
from baselines.kinds.whole.fitting.filtering import Spells, failed, survived
from baselines.kinds.whole.fitting.standstill import Standstill
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.text import key_of

#: In the order that they take within a day.
FINDING, FAILURE, REPAIR, END = range(4)
UNNAMED = -1


class History(NamedTuple):
    watch: Watch
    #: In order of turbine and time: `turbine`, `kind`, `day`, `row`, the day on which it `resumes`, the condition
    #: `after` it, and a failure's `mode`. After a failure of no known mode, the condition is one past the last.
    events: pd.DataFrame
    standstill: Standstill
    #: The findings that were left out, since their turbines stood.
    unused: int = 0

    def of_kind(self, kind: int) -> pd.DataFrame:
        return self.events[self.events["kind"] == kind]

    def before(self, day: float) -> "History":
        watch = self.watch._replace(last=np.maximum(np.minimum(self.watch.last, day), self.watch.first))
        return History(watch, self.events[self.events["day"] < day], self.standstill)

    def latest(self) -> pd.DataFrame:
        """Each turbine's last event, in a row that is blank if it has none."""
        return (
            self.events.drop_duplicates("turbine", keep="last")
            .set_index("turbine")
            .reindex(range(len(self.watch.last)))
        )

    def spells(self, component: Component) -> Spells:
        """One for each event, which it ends in, and a last one for each turbine."""
        watch = self.watch
        ends = pd.DataFrame(
            {"turbine": np.arange(len(watch.last)), "kind": END, "day": watch.last, "row": 0, "after": 0}
        )
        events = pd.concat([self.events, ends]).sort_values("turbine", kind="stable")
        turbines, kinds, days, after, rows = (
            events[key].to_numpy() for key in ("turbine", "kind", "day", "after", "row")
        )
        is_first = np.diff(turbines, prepend=-1) != 0
        since = np.where(is_first, watch.first[turbines], np.roll(events["resumes"], 1))
        weeks = self.standstill.weeks_run(turbines, since, days)
        return Spells(
            np.where(is_first, 0, np.roll(after, 1)),
            np.rint((watch.first - watch.new)[turbines] * is_first / 7).astype(np.int64),
            # The week of a failure is counted apart.
            np.where(kinds == FAILURE, np.floor(weeks), np.rint(weeks)).clip(0).astype(np.int64),
            np.select([kinds == FINDING, kinds == FAILURE], [after, failed(component)], survived(component)),
            np.where(kinds == END, 0, rows),
        )


def history_of(failures: FailureList, component: Component, down_days: float) -> History:
    """A failure that has no end stops its turbine for `down_days`, or until a later row shows the part mended."""
    rows = failures.rows[failures.rows["component"] == key_of(component.name)]
    stops = failures.stops(component.name)
    modes = {each.name: at for at, each in enumerate(component.failures)}
    named = (
        rows.drop_duplicates("row")
        .set_index("row")["detail"][stops.rows]
        .map(modes)
        .fillna(UNNAMED if len(modes) > 1 else 0)
    )
    mode = named.to_numpy(np.int64)
    targets = np.array([*(component.index(each.to) for each in component.failures), len(component.conditions)])
    parts = [
        pd.DataFrame({"turbine": stops.turbines, "kind": FAILURE, "day": stops.starts, "row": stops.rows}).assign(
            resumes=failures.restarts(stops, down_days), after=targets[mode], mode=mode, end=stops.ends
        )
    ]
    for kind, reason, conditions in (
        (FINDING, IS_FINDING, {name: at for at, name in enumerate(component.conditions)}),
        (REPAIR, IS_REPAIR, {each.name: component.index(each.to) for each in component.repairs}),
    ):
        own = rows[rows["reason"] == reason]
        after = own["detail"].map(conditions).astype(np.int64)
        parts.append(own[["turbine", "row"]].assign(kind=kind, day=own["start"], resumes=own["start"], after=after))
    events = pd.concat(parts, ignore_index=True)
    events = events.iloc[np.lexsort((events["day"], events["kind"], np.floor(events["day"]), events["turbine"]))]
    # A finding on a part that is still broken tells nothing of its successor.
    job = events[["resumes", "after"]].where(events["kind"] != FINDING).groupby(events["turbine"]).ffill()
    is_unused = (events["kind"] == FINDING) & (events["day"] < job["resumes"]) & (events["after"] != job["after"])
    events = events[~is_unused]
    following = events.groupby("turbine")["day"].shift(-1)
    events = events.assign(resumes=np.fmin(events["resumes"], following))
    others = failures.rows[(failures.rows["reason"] == "") & (failures.rows["component"] != key_of(component.name))]
    return History(failures.watch, events, Standstill.of(others), int(is_unused.sum()))
