"""What is known of a whole turbine while a visit is on its way: a belief for each component, in a row of its own."""

from wind_om_env.arrays import Floats, Record
from wind_om_env.model.belief import expected, reveal
from wind_om_env.model.compiled import kernel
from wind_om_env.whole.plant import Plant


@kernel
def recall(plant: Plant, turbine: Record, beliefs: Floats) -> None:
    for part in range(len(beliefs)):
        for condition in range(beliefs.shape[1]):
            beliefs[part, condition] = plant.beliefs[turbine.since, part, plant.digits[turbine.seen, part], condition]


@kernel
def grow_older(plant: Plant, beliefs: Floats) -> None:
    for part in range(len(beliefs)):
        for condition in range(beliefs.shape[1] - 1, -1, -1):  # Wear never goes back, so this order needs no copy.
            chance = 0.0
            for before in range(condition + 1):
                chance += beliefs[part, before] * plant.wear[part, before, condition]
            beliefs[part, condition] = chance
        _normalise(beliefs[part])


@kernel
def hear(plant: Plant, seen: int, alarms: int, beliefs: Floats) -> None:
    for part in range(len(beliefs)):
        for condition in range(beliefs.shape[1]):
            chance = plant.alarms[part, plant.digits[seen, part], condition]
            beliefs[part, condition] *= chance if alarms >> part & 1 else 1 - chance
        _normalise(beliefs[part])


@kernel
def _normalise(belief: Floats) -> None:
    total = 0.0
    for chance in belief:
        total += chance
    for condition in range(len(belief) * (total > 0)):
        belief[condition] /= total


@kernel
def mean_output(plant: Plant, beliefs: Floats) -> float:
    output = 1.0
    for part in range(len(beliefs)):
        output *= expected(beliefs[part], plant.output[part])
    return output


@kernel
def note_failure(plant: Plant, failure: int, beliefs: Floats) -> None:
    """The components before the one that failed have survived the week, and none has changed but that one."""
    failed = plant.failures[failure]
    for part in range(failed.part):
        for condition in range(beliefs.shape[1]):
            survival = 0.0
            for chance in plant.wear[part, condition]:
                survival += chance
            beliefs[part, condition] *= survival
        _normalise(beliefs[part])
    reveal(beliefs[failed.part], failed.to)
