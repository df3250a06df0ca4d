"""What of the paper's gearbox a scenario still has, once it has a site or a turbine of its own."""

from functools import cache
from typing import Any

from wind_om_env.scenario.files import read_keys
from wind_om_env.scenario.loading import DEFAULT_SCENARIO
from wind_om_env.scenario.scenario import Scenario


@cache
def _papers() -> dict[str, Any]:
    return read_keys(DEFAULT_SCENARIO)


def borrowed(scenario: Scenario) -> str | None:
    """A warning, or None if there is nothing to warn of."""
    paper = _papers()
    if (scenario.site.wind, scenario.site.turbine) == (paper["site"]["wind"], paper["site"]["turbine"]):
        return None
    prices = {"inspection": paper["inspection_cost"]} | {
        job["name"]: job["cost"] for job in paper["failures"] + paper["repairs"]
    }
    own = {"inspection": scenario.inspection_cost} | {job.name: job.cost for job in scenario.settings.jobs}
    same = [name for name, cost in own.items() if prices.get(name) == cost]
    parts = ["costs" if len(same) == len(own) else f"costs of {', '.join(same)}"] if same else []
    if list(map(list, scenario.transitions)) == paper["transitions"]:
        parts.append("rates of wear")
    if not parts:
        return None
    return f"The {' and the '.join(parts)} are still the paper's: 2013 figures, in US dollars, for a 1.5 MW machine."
