"""The settings of a training run."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple, Self

from baselines.problem.turns import Setup

MAX_STEPS = 10**10


@dataclass(frozen=True)
class Recipe:
    """Everything that decides a run but its scenario. A saved agent's card holds it, without the keys that are None.

    A list is a schedule, which passes through its values at even intervals.
    """

    #: On a farm, a step is one turbine's.
    steps: int
    lanes: int
    rollout_steps: int
    scorings: int
    #: One number falls linearly to 0.
    learning_rate: float | list[float]
    #: For the model of Stable-Baselines3, and for its policy.
    options: Mapping[str, Any]
    network: Mapping[str, Any]
    observation: str = "belief"
    #: "lean" or "lean-masked" for our own loop, in place of the library's.
    loop: str | None = None
    reward: str | None = None
    reward_scale: float | None = None
    minibatches: int | None = None
    entropy: list[float] | None = None
    gae_lambda: list[float] | None = None
    harmonics: int | None = None
    #: The factor on the features of a forecast or of traces; and the years spliced from the weeks of `sample_years`.
    stretch: float | None = None
    spliced_years: int | None = None
    traces: bool | None = None
    #: In a shown family, the `columns` of the description that vary, with their `centres` and `spreads`.
    standard: Mapping[str, Any] | None = None
    crew_fees: Mapping[str, float] | None = None
    #: With masks: the chance that each allowed action is tried in a rare state, and the share of plain steps to keep.
    trials: float | None = None
    plain_share: float | None = None
    #: On a campaign, what a turbine pays for a slot, as a share of what one costs in a fair week.
    slot_fee: float | None = None
    #: The built-in policy that it copies first, which is outside the suite's protocol, and for what share of the run.
    teacher: str | None = None
    copying: float | None = None
    # The rest belong to one run.
    recipe: str | None = None
    algorithm: str = "ppo"
    seed: int = 0
    run: int | None = None
    sample_years: list[int] | None = None
    farm: Mapping[str, Any] | None = None

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None or key in _ALWAYS_STORED}

    @property
    def setup(self) -> Setup:
        return Setup(self.observation, self.reward or "savings", self.sample_years and tuple(self.sample_years))  # type: ignore[arg-type]

    def with_steps(self, steps: int) -> Self:
        """Steps are rounded up to whole rollouts, and to two at least: the learning rate is 0 in the last update."""
        rollout = self.lanes * self.rollout_steps
        return replace(self, steps=max(math.ceil(steps / rollout), 2) * rollout)


_ALWAYS_STORED = ("sample_years", "farm")

#: What each kind's recipe for our own loop starts from.
QUICK_PPO = Recipe(
    loop="lean",
    steps=26_000_000,
    reward="expected",
    lanes=1024,
    rollout_steps=32,
    minibatches=8,
    scorings=6,
    # A long, low tail lets the timing of inspections settle.
    learning_rate=[0.01, 0.007, 0.002, 0],
    entropy=[0.03, 0.015, 0.01],
    # With shorter traces the critic's errors make the agent inspect too little.
    gae_lambda=[0.9, 0.85],
    harmonics=3,
    options={"n_epochs": 1, "gamma": 0.999, "clip_range": 0.4, "normalize_advantage": True},
    network={"net_arch": [32, 32]},
)
#: The same with masks, where a crane is dear and pays off years later.
MASKED_PPO = replace(
    QUICK_PPO,
    loop="lean-masked",
    # A crane's price is some twenty units of reward, which is more than a small critic can reach in time.
    reward_scale=0.1,
    learning_rate=[0.003, 0.002, 0.001, 0],
    entropy=[0.03, 0.01, 0.003],
    gae_lambda=[0.97, 0.9],
    trials=0.002,
    options={"n_epochs": 1, "gamma": 1.0, "clip_range": 0.4},
    network={"net_arch": [64, 64]},
)


class Learner(NamedTuple):
    """The class of a model of Stable-Baselines3, that of its policy or its name, and the policy's view."""

    algorithm: Any
    policy: Any
    extractor: type
    extractor_options: Mapping[str, Any]


def recipe_of(model: Any) -> Recipe:
    """That on the card of a model that `train` made."""
    return Recipe(**model.wind_om["settings"])
