"""The settings of a training run, and their defaults for each algorithm."""

import math
from collections.abc import Iterable
from typing import Any

from baselines.problem.interface import Problem
from baselines.problem.table import problem_of
from wind_om_env.errors import checked_integer, one_of

MAX_STEPS = 10**10
_FEWEST_LANES = 4
#: A short run gets fewer lanes, so that it still makes about this many updates.
_FEWEST_ROLLOUTS = 200

#: For the algorithms that run in Stable-Baselines3's own loop.
_LIBRARY_PPO: dict[str, Any] = {
    "steps": 34_000_000,
    "observation": "belief",
    "lanes": 2048,
    "rollout_steps": 16,
    "minibatches": 8,
    "scorings": 40,
    # It falls linearly to 0.
    "learning_rate": 4.5e-3,
    # The next two pass through their values at even intervals.
    # With less entropy at the end, the agent stops trying later inspections, and drifts to ever earlier ones.
    "entropy": [0.012, 0.005, 0.0035, 0.003, 0.003],
    # A long trace spreads value quickly at first, and a short one is less noisy later.
    "gae_lambda": [0.5, 0.2, 0.1, 0.0, 0.0],
    "options": {
        # Fresh steps cost less than a second pass over old ones.
        "n_epochs": 1,
        "gamma": 0.997,
        # Normalising and clipping both shrink the updates in which failures occur, which understates their risk.
        "normalize_advantage": False,
        "max_grad_norm": 1000,
    },
    "network": {"net_arch": [32, 32]},
}
_PPO: dict[str, Any] = {
    "loop": "lean",
    "steps": 26_000_000,
    "observation": "belief",
    "reward": "expected",
    "lanes": 1024,
    "rollout_steps": 32,
    "minibatches": 8,
    "scorings": 6,
    # A long, low tail lets the timing of inspections settle.
    "learning_rate": [0.01, 0.007, 0.002, 0],
    "entropy": [0.03, 0.015, 0.01],
    # With shorter traces the critic's errors make the agent inspect too little.
    "gae_lambda": [0.9, 0.85],
    "harmonics": 3,
    "options": {"n_epochs": 1, "gamma": 0.999, "clip_range": 0.4, "normalize_advantage": True},
    "network": {"net_arch": [32, 32]},
}
_LONG: dict[str, Any] = _PPO | {
    "steps": 100_000_000,
    "lanes": 2048,
    "scorings": 20,
    "learning_rate": [0.01, 0.005, 0.001, 0],
    "entropy": [0.03, 0.01, 0.005],
    "gae_lambda": [0.9, 0.8],
    "harmonics": 4,
}
_FORECAST: dict[str, Any] = _LONG | {"steps": 60_000_000, "scorings": 6, "harmonics": 3}
_FARM: dict[str, Any] = _PPO | {
    "steps": 30_000_000,
    "minibatches": 16,
    "learning_rate": [0.005, 0.003, 0.001, 0],
    "entropy": [0.02, 0.005, 0.002],
    "gae_lambda": [0.8, 0.6],
    "crew_fees": {"declined": 1.0, "inspection": 0.03},
}
_WHOLE: dict[str, Any] = _PPO | {
    "loop": "lean-masked",
    "steps": 40_000_000,
    "minibatches": 16,
    # A crane's price is some twenty units of reward, which is more than a small critic can reach in time.
    "reward_scale": 0.1,
    "learning_rate": [0.003, 0.002, 0.001, 0],
    "entropy": [0.03, 0.01, 0.003],
    "gae_lambda": [0.97, 0.9],
    "trials": 0.002,
    "plain_share": 0.2,
    "options": {"n_epochs": 1, "gamma": 1.0, "clip_range": 0.4},
    "network": {"net_arch": [64, 64]},
}
_WHOLE_LONG = _WHOLE | {"steps": 160_000_000, "lanes": 2048, "entropy": [0.03, 0.01, 0.003, 0.001]}
RECIPES: dict[str, dict[str, Any]] = {
    "ppo": _PPO,
    "trace-ppo": _PPO | {"observation": "raw", "traces": True},
    "maskable-ppo": _LIBRARY_PPO,
    "dqn": {
        "steps": 3_000_000,
        "observation": "belief",
        "reward": "expected",
        "lanes": 256,
        "rollout_steps": 4,
        "scorings": 25,
        "learning_rate": 1e-3,
        # DQN's Huber loss caps large errors, so at full scale it would understate the dear steps.
        "reward_scale": 0.3,
        "options": {
            "gamma": 0.995,
            "batch_size": 2048,
            "gradient_steps": 4,
            "buffer_size": 400_000,
            "target_update_interval": 4096,
            "exploration_fraction": 0.1,
            "exploration_final_eps": 0.1,
        },
        "network": {"net_arch": [64, 64]},
    },
    "recurrent-ppo": _LIBRARY_PPO
    | {
        "steps": 4_000_000,
        "observation": "raw",
        "lanes": 256,
        "rollout_steps": 32,
        "minibatches": 8,
        "scorings": 10,
        "entropy": [0.08, 0.04, 0.02, 0.005],
        "gae_lambda": [0.6, 0.3],
        "network": {"net_arch": [32], "lstm_hidden_size": 32},
    },
}
#: By a problem's environment, then by algorithm and recipe.
_BY_PROBLEM = {
    "WindOM-v0": {(name, "quick"): recipe for name, recipe in RECIPES.items()} | {("ppo", "long"): _LONG},
    "WindOMFarm-v0": {("ppo", "quick"): _FARM},
    "WindOMWhole-v0": {("ppo", "quick"): _WHOLE, ("ppo", "long"): _WHOLE_LONG},
}


def recipe_for(algorithm: str, recipe: str, problem: Problem) -> dict[str, Any]:
    own = _BY_PROBLEM[problem.env_id]
    if (algorithm, "quick") not in own:
        known = " or ".join(dict.fromkeys(name for name, _ in own))
        raise ValueError(f"{problem.name} is trained with {known}, not {algorithm}")
    if (algorithm, one_of("recipe", recipe, ("quick", "long"))) not in own:
        raise ValueError("the long recipe is for ppo on one turbine; for the others, give more steps")
    return _FORECAST if own[algorithm, recipe] is _PPO and problem.scenario.forecast_weeks else own[algorithm, recipe]


def settings_for(
    algorithm: str = "ppo",
    seed: int = 0,
    steps: int | None = None,
    sample_years: Iterable[int] | None = None,
    recipe: str = "quick",
    problem: Problem | None = None,
) -> dict[str, Any]:
    """Everything that decides a run but its scenario, as plain data. On a farm, a step is one turbine's."""
    problem, algorithm = problem or problem_of(), one_of("algorithm", algorithm, RECIPES)
    chosen = recipe_for(algorithm, recipe, problem)
    steps = chosen["steps"] if steps is None else checked_integer("steps", steps, 1, MAX_STEPS)
    affordable = max(steps // (chosen["rollout_steps"] * _FEWEST_ROLLOUTS), _FEWEST_LANES)
    lanes = min(chosen["lanes"], 2 ** int(math.log2(affordable)))
    lanes = max(lanes // problem.lanes_per_step, 1) * problem.lanes_per_step
    settings = chosen | {
        "recipe": recipe,
        "algorithm": algorithm,
        "seed": checked_integer("seed", seed, 0, 2**32 - 1),
        "run": seed,
        "sample_years": None if sample_years is None else list(sample_years),
        "farm": dict(problem.size) or None,
        "lanes": lanes,
    }
    return with_steps(settings, steps)


def with_steps(settings: dict[str, Any], steps: int) -> dict[str, Any]:
    """Steps are rounded up to whole rollouts, and to two at least: the learning rate is 0 in the last update."""
    rollout = settings["lanes"] * settings["rollout_steps"]
    return settings | {"steps": max(math.ceil(steps / rollout), 2) * rollout}
