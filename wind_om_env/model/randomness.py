"""Random draws as a pure function of an episode's key, the week and the draw's purpose.

No draw depends on those before it, so two policies on one seed meet the same wear and the same weather.
"""

from typing import Any

import numpy as np

from wind_om_env.model.compiled import kernel

WEAR = 0
FIRST_CONDITION = 1
YEAR = 2
#: The week's first weather check. Its second is WEATHER + 1, and so on.
WEATHER = 4
#: On a farm, where no turbine has weather checks of its own.
FAILURE_QUEUE = 3
ORDER_QUEUE = 4
SHARED_WEATHER = 5
#: On a campaign, a turbine's lot for a lift.
LIFT_QUEUE = 3
#: Beyond any week's weather checks.
READING = 1000
#: On a whole turbine, those of the first component. The second's are one more, and so on.
PART_WEAR = 100
PART_ALARM = 200
PART_CONDITION = 300
#: The member of a family.
MEMBER = 400

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


@kernel
def _scramble(bits: Any) -> Any:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def subkey(key: Any, index: int) -> Any:
    """A key that is independent of `key` and of its other subkeys."""
    return _scramble(_scramble(key ^ _GOLDEN_RATIO) + np.uint64(index) * _GOLDEN_RATIO)


@kernel
def draw(key: Any, week: int, purpose: int) -> float:
    """A uniform number in [0, 1)."""
    counter = (np.uint64(purpose) << np.uint64(32)) + np.uint64(week)
    return np.int64(_scramble(key + counter * _GOLDEN_RATIO) >> np.uint64(11)) * 2.0**-53


@kernel
def pick(probabilities: Any, uniform: float) -> int:
    """The outcome that a uniform number selects. Rounding never selects an impossible one."""
    chosen = 0
    for outcome in range(len(probabilities)):
        if probabilities[outcome] > 0:
            chosen = outcome
            uniform -= probabilities[outcome]
            if uniform < 0:
                break
    return chosen


@kernel
def pick_early(probabilities: Any, uniform: float, early: int) -> int:
    """The same outcome, found faster if it is usually among the first few: no branch depends on which of them."""
    passed = 0
    left = uniform
    for outcome in range(early):
        left -= probabilities[outcome]
        passed += left >= 0
    return passed if passed < early else pick(probabilities, uniform)


def stream_of(seed: int, run: int | None = None) -> np.uint64:
    """The 64 bits from which a seed's episodes take their keys. Each run has streams of its own."""
    if run is None and seed < 2**64:
        return np.uint64(seed)
    return np.random.SeedSequence(seed, spawn_key=() if run is None else (run,)).generate_state(1, np.uint64)[0]
