"""An operator's rule, in sentences to follow."""

from baselines.kinds.whole.planning.threshold import NO_REPAIR, Rule
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.text import plural, printable
from wind_om_env.weather.record import WEEKS_PER_YEAR


def rule_sentences(rule: Rule, scenario: WholeScenario, summon: str = "call") -> list[str]:
    """`summon` is how the heaviest visit is got."""
    crew = scenario.visits[0].name
    alarm = ", and after any alarm" if any(each.is_monitored for each in scenario.components) else ""
    sentences = [f"Call the {crew} {_span(rule.interval)} after the last visit{alarm}."]
    along: dict[str, list[str]] = {}
    for component, part in zip(scenario.components, rule.parts, strict=True):
        jobs = []
        for repair, found in _by_repair(component, part.due).items():
            work = scenario.repairs[repair][1]
            verb = summon if work.visit == scenario.visits[-1].name else "call"
            jobs.append(f"if {found}, " + (f"{verb} the {work.visit} and " if work.visit != crew else "") + work.name)
        if jobs:
            sentences.append(
                f"{component.name[0].upper()}{component.name[1:]}: {'; '.join(jobs)}{_until(part.last_weeks)}."
            )
        for repair, found in _by_repair(component, part.along).items():
            work = scenario.repairs[repair][1]
            along.setdefault(work.visit, []).append(
                f"{work.name} the {component.name} if {found}{_until(part.last_weeks_along)}"
            )
    sentences += [f"When the {visit} is there anyway: {'; '.join(jobs)}." for visit, jobs in along.items()]
    return [
        *map(printable, sentences),
        "Do what can be done on the spot before you call. Leave all else until it fails.",
    ]


def _by_repair(component: Component, repairs: tuple[int, ...]) -> dict[int, str]:
    """The conditions in which each repair is done."""
    return {
        repair: " or ".join(name for name, own in zip(component.conditions, repairs, strict=True) if own == repair)
        for repair in repairs
        if repair != NO_REPAIR
    }


def _until(weeks: int) -> str:
    return f" (not in the last {_span(weeks).removeprefix('1 ')})" if weeks else ""


def _span(weeks: int) -> str:
    count, unit = (weeks, "week") if weeks % WEEKS_PER_YEAR else (weeks // WEEKS_PER_YEAR, "year")
    return plural(count, unit)
