"""Episodes that start at random."""

from typing import Any

import numpy as np

from wind_om_env.errors import one_of

NEW = "new"
_SHORTEST_LIFE = 26


def is_random(start: str) -> bool:
    return one_of("start", start, (NEW, "random")) != NEW


def late_start(generator: np.random.Generator, life: int) -> dict[str, Any]:
    """The reset options for a random age, most often a high one."""
    weeks_left = np.exp(generator.uniform(np.log(min(_SHORTEST_LIFE, life)), np.log(life)))
    return {"week": life - round(weeks_left)}
