"""The recommended plan in plain sentences."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

from baselines.kinds.gearbox.report.habits import Habits, Move
from baselines.months import MONTHS, in_months
from wind_om_env.model.parameters import AS_NEW, NO_ACTION
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.tables.text import plural

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")
#: If so many months all lead to an action in the same month, the plan is waiting for that month.
_CONVERGING = 3


def plan_sentences(habits: Habits, scenario: Scenario) -> list[str]:
    routine = habits.after_finding[AS_NEW]
    sentences = _routine(routine, scenario)
    reactions = _grouped((move[:2], name) for name, move in habits.after_reading.items() if move.action != NO_ACTION)
    for (action, wait), names in reactions.items():
        readings = f"{wait + 1} {' or '.join(names)} readings in a row" if wait else f"one {' or '.join(names)} reading"
        sentences.append(f"As a rule, {_doing(action, scenario)} after {readings}.")
    actions = {move.action for move in routine.values()} | {action for action, _ in reactions}
    if len(scenario.conditions) in actions:
        responses = (" ".join(_by_season(moves, scenario, "after")) for moves in habits.after_finding[1:])
        for response, names in _grouped(zip(responses, scenario.conditions[1:], strict=True)).items():
            sentences.append(f"If an inspection finds {' or '.join(names)}: {response}")
    if actions != {NO_ACTION} and 0 < habits.last_weeks < scenario.weeks:
        sentences.append(f"In the last {_weeks(habits.last_weeks)} of its life, repair only what fails.")
    return sentences


def _routine(moves: dict[int, Move], scenario: Scenario) -> list[str]:
    quiet = " while the monitor stays quiet" if scenario.monitor else ""
    if all(move.action == NO_ACTION for move in moves.values()):
        return [f"Plan no routine inspections or repairs{quiet or ': run each turbine until it fails'}."]
    phrases = _by_season(moves, scenario, "every")
    least = min(move.wait for move in moves.values())
    most = max(move.wait for move in moves.values())
    if len(phrases) == 1 and "every" in phrases[0] and most - least > max(1, least // 5):
        soon, late = (
            [month for month, move in moves.items() if abs(move.wait - end) <= (most - least) / 5]
            for end in (least, most)
        )
        phrases.append(f"Go soonest {in_months(soon)}, and wait longest {in_months(late)}.")
    return [f"For a turbine in good order{',' if quiet else ''}{quiet}: {' '.join(phrases)}"]


def _by_season(moves: dict[int, Move], scenario: Scenario, interval: str) -> list[str]:
    """A sentence for each way of acting, with its months if there are several ways."""
    due = Counter((move.action, move.month) for move in moves.values() if move.wait)

    def way(move: Move) -> tuple[int, str]:
        if move.action == NO_ACTION or not move.wait:
            return move.action, ""
        return move.action, MONTHS[move.month] if due[move.action, move.month] >= _CONVERGING else interval

    ways = _grouped((way(move), month) for month, move in moves.items())
    sentences = list[str]()
    for (action, when), months in sorted(ways.items(), key=lambda each: min(moves[month].wait for month in each[1])):
        waits = [moves[month].wait for month in months]
        if action == NO_ACTION:
            what = "let it run"
        elif when in MONTHS:
            wait = (
                f"wait until {when}"
                if min(waits) < len(MONTHS) * 4
                else f"wait about {_weeks(min(waits))} until {when}"
            )
            what = f"{wait}, then {_doing(action, scenario)}"
        else:
            span = _weeks(max(waits)) if min(waits) == max(waits) else f"{min(waits)} to {max(waits)} weeks"
            what = f"{_doing(action, scenario)} {f'{when} {span}' if when else 'at once'}"
        sentence = f"{in_months(months)}, {what}." if len(ways) > 1 else f"{what}."
        sentences.append(sentence[0].upper() + sentence[1:] if sentences else sentence)
    return sentences


def _grouped(pairs: Iterable[tuple[Key, Item]]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for key, item in pairs:
        groups[key].append(item)
    return groups


def _doing(action: int, scenario: Scenario) -> str:
    return "inspect" if action == len(scenario.conditions) else f"do the {scenario.actions[action]}"


def _weeks(count: int) -> str:
    return plural(count, "week")
