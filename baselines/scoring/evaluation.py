"""A policy's score: exact where play bears that out, and otherwise with an interval."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from baselines.agents.adapt_policy import PolicyLike, Wrap, as_agent
from baselines.agents.agent import Agent
from baselines.agents.deciders import NoExactScoreError
from baselines.problem.abilities import Compared, HasRegret, ScoresAnyExactly
from baselines.problem.accounts import gaps
from baselines.problem.interface import Problem
from baselines.problem.table import need
from baselines.problem.turns import Lives, Step
from baselines.progress import Progress, unwatched
from baselines.scoring import trial
from baselines.scoring.estimate import Estimate
from baselines.scoring.score import Score, parts_of, score_of
from baselines.scoring.simulated import MAX_EPISODES
from wind_om_env.arrays import Floats
from wind_om_env.errors import checked_integer
from wind_om_env.scenario.loading import ScenarioLike


class Assessment(NamedTuple):
    score: Score
    #: The regrets by week, action taken and best action, if they were asked for.
    table: Floats | None
    #: For an estimate, the cost of each life, with what luck is known taken out.
    costs: Floats | None = None
    #: Where each life has an optimum of its own, the mean of their gaps.
    gap: Estimate | None = None


def evaluate(
    policy: PolicyLike,
    scenario: ScenarioLike | None = None,
    *,
    deterministic: bool = True,
    wrap: Wrap = None,
    reward: str | None = None,
    episodes: int | None = None,
    seed: int = 0,
    assumed: ScenarioLike | None = None,
) -> Score:
    """Score a policy: exactly where that is possible, and otherwise with a 95% interval.

    The score is exact for the paper's turbine with no monitor, and for `dp-optimal`, `threshold` and `run-to-failure`
    on a whole turbine. The agent is played first, and is refused if it has memory or noise. Those need `simulate`.

    Args:
        policy: A built-in name, a saved agent's path, a function from a batch of observations to actions, or an
            object with `predict` or `decide`, such as a Stable-Baselines3 model.
        scenario: A built-in name, a path or a loaded scenario. By default the policy's own, or else `west-texas`.
        deterministic: If false, actions are weighed by the policy's `probabilities(week, beliefs)`, or by the
            model's distribution.
        wrap: A function that puts one bare environment in the wrappers that the agent was trained behind.
        reward: The reward that those wrappers are shown.
        episodes: How many lives to play for a score that is estimated.
        seed: That of the first of those lives.
        assumed: A second scenario, from which all that the agent is shown is worked out, and for which a policy that
            is named is built. The gap is still to the optimum of `scenario`.

    Returns:
        The expected totals over a life, with the gap.

    Examples:
        >>> round(evaluate("static-cbm", "west-texas").gap, 4)
        0.0131
    """
    seed = checked_integer("seed", seed, 0)
    if episodes is not None:
        episodes = checked_integer("episodes", episodes, 2, MAX_EPISODES)
    agent = as_agent(policy, scenario, deterministic, wrap=wrap, reward=reward, assumed=assumed)
    return _exact(agent, tabulate=False).score if _may_be_exact(agent.problem) else assess(agent, episodes, seed).score


def regret_table(
    policy: PolicyLike, scenario: ScenarioLike | None = None, *, deterministic: bool = True, wrap: Wrap = None
) -> Floats:
    """A policy's expected regret: what its actions cost beyond the best ones.

    For a policy with an exact score it sums to the cost less the optimum, and on the paper's turbine it is exact too.
    Otherwise it comes from 1,000 lives of fixed seeds.

    Args:
        policy: As in `evaluate`.
        scenario: As in `evaluate`.
        deterministic: As in `evaluate`.
        wrap: As in `evaluate`.

    Returns:
        Money, by week of the life, action taken and best action.

    Examples:
        >>> regret_table("static-cbm", "west-texas").shape
        (1040, 4, 4)
    """
    agent = as_agent(policy, scenario, deterministic, wrap=wrap)
    need(agent.problem, HasRegret, "a table of regrets")
    table = assess(agent, tabulate=True).table
    assert table is not None
    return table


def assess(
    agent: Agent,
    episodes: int | None = None,
    seed: int = 0,
    tabulate: bool = False,
    progress: Progress = unwatched,
    visit: Callable[[Step], None] | None = None,
) -> Assessment:
    """The best score that can be had of any agent. Where none can be exact, `visit` sees each step of its lives."""
    problem = _compared(agent)
    table = _new_table(agent, tabulate)
    episodes = episodes or problem.episodes
    if agent.own and (totals := agent.own.exact_totals(problem.scenario)):
        score = score_of(totals, problem, agent.played_on)
        if table is not None and score.gap:  # Only play tells where it loses. That is scaled to the exact loss.
            _estimated(agent, partial(agent.play, progress=progress), episodes, seed, table)
            table *= (score.cost - problem.floor()) / (table.sum() or 1)
        return Assessment(score, table)
    if agent.inexact or not _may_be_exact(problem):
        return _estimated(agent, partial(agent.play, visit=visit, progress=progress), episodes, seed, table)
    if agent.decider.is_steady or agent.decider.samples or episodes < trial.LIVES:
        with suppress(NoExactScoreError):
            return _exact(agent, tabulate)
        return _estimated(agent, agent.play, episodes, seed, table)
    # It may have a memory that it does not declare, so it is played only once.
    played = trial.Trial(agent)
    estimate = _estimated(agent, played.play, episodes, seed, table)
    with suppress(NoExactScoreError):
        return _exact(agent, tabulate, played)
    return estimate


def _exact(agent: Agent, tabulate: bool, played: trial.Trial | None = None) -> Assessment:
    table = _new_table(agent, tabulate)
    if agent.own is None:
        if played is None:
            (played := trial.Trial(agent)).play()
        played.require_agreement()
    problem = need(agent.problem, ScoresAnyExactly, "an exact score")
    totals = problem.exact_totals(partial(trial.asked, agent) if played else agent.choices, table)
    return Assessment(score_of(totals, _compared(agent), agent.played_on), table)


def _estimated(agent: Agent, play: Callable[..., Lives], episodes: int, seed: int, table: Floats | None) -> Assessment:
    """The mean of some lives. Where steps have regrets, those take most of the luck out of it."""

    def tabulate(step: Step) -> None:
        places = tuple(each[step.playing] for each in (step.weeks, step.infos["action"], step.infos["best_action"]))
        np.add.at(table, places, step.infos["regret"][step.playing] / episodes)  # type: ignore[arg-type]

    totals, optima = play(episodes, seed) if table is None else play(episodes, seed, visit=tabulate)
    played = totals.pop("cost")
    steady = optima + totals.pop("regret") if optima is not None and "regret" in totals else played
    gap = None
    if optima is not None and np.ptp(optima) > 0:  # Which optimum a life drew is luck too.
        gap = Estimate.of(gaps(steady - optima, optima))
        steady = steady - optima + agent.problem.floor()
    cost = Estimate.of(steady)
    means = {key: float(values.mean()) for key, values in totals.items()} | ({"gap": gap.mean} if gap else {})
    cash_per_cost = 1.0
    if sampled := float(played.mean()):
        means |= {part: means[part] * cost.mean / sampled for part in parts_of(means)}
        cash_per_cost = means.get("cash", sampled) / sampled
    else:  # No life met a failure, which is all that the cost can then be.
        means["corrective_cost"] = cost.mean
    # A life's luck is its cost less the steady one. That has a mean of 0, and is most of the luck of its cash.
    cash = Estimate.of(totals.get("cash", played) - cash_per_cost * (played - steady))
    score = score_of(means | {"cash": cash.mean}, _compared(agent), agent.played_on, cost.interval, cash.interval)
    return Assessment(score, table, steady, gap)


def _compared(agent: Agent) -> Compared:
    return need(agent.problem, Compared, "a score")


def _may_be_exact(problem: Problem) -> bool:
    return isinstance(problem, ScoresAnyExactly) and not problem.inexact


def _new_table(agent: Agent, is_wanted: bool) -> Floats | None:
    actions = len(agent.scenario.actions)
    has_table = is_wanted and isinstance(agent.problem, HasRegret)
    return np.zeros((agent.scenario.weeks, actions, actions)) if has_table else None
