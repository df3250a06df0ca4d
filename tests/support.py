"""Scenarios, policies and slow but plain computations that the tests share."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from wind_om_env import load_scenario

ROOT = Path(__file__).parent.parent
REFERENCE = Path(__file__).parent / "reference"
VALUES = json.loads((REFERENCE / "values.json").read_text())
MONITOR = json.loads((REFERENCE / "monitor.json").read_text())
POLICIES = ("dp-optimal", "algorithm-1", "algorithm-2", "static-cbm", "scheduled", "run-to-failure")


def explicit(transitions, *, weeks=20, inspection_cost=100, loss=1000, blocked=0.0, lead=1, repair_weeks=1, **keys):
    """A scenario of round numbers in steady weather: failures cost 50,000 and repair m costs 5,000 / m."""
    conditions = len(transitions)
    job = {"repair_weeks": repair_weeks, "blocked": [blocked] * 52}
    failures = range(len(transitions[0]) - conditions)
    defaults = {
        "weeks": weeks,
        "inspection_cost": inspection_cost,
        "conditions": [f"c{number}" for number in range(conditions)],
        "transitions": transitions,
        "site": {"revenue_loss": [loss] * 52},
        "failures": [{"name": f"f{number}", "cost": 50_000, "lead_weeks": lead, **job} for number in failures],
        "repairs": [{"name": f"r{number}", "cost": 5000 / number, **job} for number in range(1, conditions)],
    }
    return load_scenario(REFERENCE / "two-conditions.toml", **defaults | keys)


def random_scenario(seed, weeks=None):
    """Any matrix at all, not only one that wears steadily, with weather that is sometimes certain."""
    rng = np.random.default_rng(seed)
    conditions, failures = rng.integers(2, 6), rng.integers(1, 4)
    transitions = rng.random((conditions, conditions + failures)) ** 3
    transitions *= rng.random(transitions.shape) < 0.8
    if seed % 3:
        transitions = np.triu(transitions)
        transitions[:, conditions:] *= np.linspace(0.02, 1, conditions)[:, None]
    transitions[:, :conditions] += np.eye(conditions) * rng.uniform(0.5, 8)

    def job(name, most):
        blocked = np.clip(rng.uniform(-0.3, 1.1, 52), 0, 1)
        return {"name": name, "cost": rng.uniform(0, most), "repair_weeks": rng.integers(3), "blocked": blocked}

    return explicit(
        transitions / transitions.sum(axis=1, keepdims=True),
        weeks=weeks or rng.integers(30, 130),
        inspection_cost=rng.uniform(0, 1500),
        site={"revenue_loss": rng.uniform(0, 9000, 52)},
        failures=[job(f"f{n}", 150_000) | {"lead_weeks": rng.integers(5)} for n in range(failures)],
        repairs=[job(f"r{n}", 15_000) for n in range(conditions - 1)],
    )


def random_monitored(seed, weeks):
    """Some readings are impossible in some conditions, and so can reveal one."""
    scenario, rng = random_scenario(seed, weeks), np.random.default_rng([seed, 1])
    chances = rng.random((len(scenario.conditions), rng.integers(2, 4))) ** 2
    chances *= (rng.random(chances.shape) < 0.7) | (chances == chances.max(axis=1, keepdims=True)) | bool(seed % 2)
    readings = [f"r{number}" for number in range(chances.shape[1])]
    return load_scenario(scenario, monitor={"readings": readings, "chances": chances / chances.sum(axis=1)[:, None]})


WEARING = [[0.8, 0.15, 0.04, 0.01], [0, 0.7, 0.2, 0.1], [0, 0, 0.7, 0.3]]
EDGES = {
    "never blocked": lambda weeks: explicit(WEARING, weeks=weeks, blocked=0),
    "always blocked": lambda weeks: explicit(WEARING, weeks=weeks, blocked=1),
    "free inspection": lambda weeks: explicit(WEARING, weeks=weeks, inspection_cost=0),
    "instant jobs": lambda weeks: explicit(WEARING, weeks=weeks, lead=0, repair_weeks=0, blocked=0.4),
    "lead past the end": lambda weeks: explicit(WEARING, weeks=weeks, lead=100_000),
    "repair past the end": lambda weeks: explicit(WEARING, weeks=weeks, repair_weeks=1000),
    "never fails": lambda weeks: explicit([[0.9, 0.1, 0], [0, 1, 0]], weeks=weeks),
    "never wears": lambda weeks: explicit([[1, 0, 0], [0, 0.5, 0.5]], weeks=weeks),
    "a safe last condition": lambda weeks: explicit([[0.8, 0.1, 0.1], [0, 1, 0]], weeks=weeks),
    "worn always fails": lambda weeks: explicit([[0.7, 0.3, 0], [0, 0, 1]], weeks=weeks),
    "always fails": lambda weeks: explicit([[0, 0, 1], [0, 0, 1]], weeks=weeks),
    "cycles": lambda weeks: explicit([[0, 0.9, 0.1], [0.8, 0, 0.2]], weeks=weeks),
}


def brute_force(scenario):
    """Eqs. 3 to 8 as printed: `costs(week, belief)` is the cost to go of each action that has an effect."""
    matrix, size, end = np.array(scenario.transitions), len(scenario.conditions), scenario.weeks
    jobs, units = scenario.failures + scenario.repairs, [tuple(row) for row in np.eye(size)]
    chances = np.array(scenario.monitor.chances) if scenario.monitor else np.ones((size, 1))

    def lost(first, weeks):
        return sum(scenario.revenue_loss[week % 52] for week in range(first, min(first + weeks, end)))

    @cache
    def job(week, index, target):
        if week >= end:
            return 0
        blocked, weeks = scenario.blocked[week % 52, index], jobs[index].repair_weeks
        start = jobs[index].cost + lost(week, weeks) + value(week + weeks, units[target])
        return blocked * (lost(week, 1) + job(week + 1, index, target)) + (1 - blocked) * start

    def costs(week, belief):
        after = np.array(belief) @ matrix
        branches = [alive for alive in after[:size] * chances.T if alive.any()]
        found = {0: sum(alive.sum() * value(week + 1, tuple(alive / alive.sum())) for alive in branches)}
        for index, failure in enumerate(scenario.failures):
            lead = failure.lead_weeks
            found[0] += after[size + index] * (lost(week + 1, lead) + job(week + 1 + lead, index, 0))
        known = np.argmax(belief) if np.count_nonzero(belief) == 1 else None
        for target in range(size - 1 if known is None else known):
            found[target + 1] = job(week, len(scenario.failures) + target, target)
        if known is None:
            found[size] = scenario.inspection_cost + np.dot(belief, [value(week, unit) for unit in units])
        return found

    @cache
    def value(week, belief):
        return min(costs(week, belief).values()) if week < end else 0

    return costs


class Odd:
    """Uses every action, with and without effect, by no sensible rule."""

    def decide(self, week, beliefs):
        size = beliefs.shape[1]
        turn = (week * 7 + (beliefs @ np.arange(size) * 3.3).astype(int)) % (2 * size + 1)
        return np.where(turn <= size, turn, 0)


def play(env, choose, seed=0, **options):
    """The observations, rewards and infos of a whole episode."""
    observation, _ = env.reset(seed=seed, options=options)
    steps, terminated = [], False
    while not terminated:
        observation, reward, terminated, truncated, info = env.step(choose(observation))
        assert not truncated
        steps.append((observation, reward, info))
    return tuple(zip(*steps, strict=True))


def at_random(env, seed=0):
    rng = np.random.default_rng(seed)
    return lambda _: rng.integers(env.action_space.n) if rng.random() < 0.4 else 0


def agrees(estimate, exact):
    return abs(estimate.mean - exact) <= 4.5 * estimate.standard_error + 1e-9 * abs(exact) + 1e-9
