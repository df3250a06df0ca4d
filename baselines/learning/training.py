"""A training run: learn, score at intervals, keep the best agent, and be ready to stop at any time."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import torch
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger, configure
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm
from stable_baselines3.common.utils import update_learning_rate
from threadpoolctl import threadpool_limits

from baselines.agents.saved import load_model
from baselines.learning.discounting import discount_by_week
from baselines.learning.models import new_model
from baselines.learning.recipes import Recipe, recipe_of
from baselines.learning.run_folder import RunFolder
from baselines.learning.trainable import Measured, Trains
from baselines.problem.table import need, problem_of
from baselines.progress import Progress, unwatched
from wind_om_env.scenario.scenario import BaseScenario

#: Where the score is simulated, the best checkpoint is chosen on lives other than those that are reported.
_SELECTION_SEED = 10**12


class Scored(NamedTuple):
    """A checkpoint's score."""

    steps: int
    gap: float
    best_gap: float
    exact: bool


Watcher = Callable[[Scored], None]


class Trained(NamedTuple):
    #: Of the saved agent.
    score: Measured
    algorithm: str
    seed: int
    reward: str
    steps: int
    best_steps: int
    #: On the same lives as the score.
    last_gap: float
    seconds: float
    path: str
    history: list[dict[str, float]]

    def to_dict(self) -> dict[str, Any]:
        run = self._asdict()
        return run.pop("score").to_dict() | run


def train(
    scenario: BaseScenario,
    settings: Recipe,
    run: RunFolder,
    resume: bool = False,
    progress: Progress = unwatched,
    watcher: Watcher | None = None,
) -> Trained:
    """Train to the end, and return the score of the saved agent. `watcher` is told of each score on the way."""
    began = time.perf_counter()
    with _one_thread(), _deferred_interrupt() as interrupted:
        if resume:
            model = run.load_checkpoint(scenario)
            if model.wind_om["history"][-1]["steps"] == model.num_timesteps:
                _keep_if_best(model, run, scenario)
            model.wind_om["settings"] = settings.to_dict()
        else:
            model = new_model(scenario, settings)
            run.create()
        if model.num_timesteps < settings.steps:
            model.set_logger(configure(str(run.tensorboard), ["tensorboard"]))
            logging = {"log_interval": 10} if settings.loop else {}
            coach = _Coach(scenario, run, interrupted, progress, watcher)
            try:
                model.learn(settings.steps - model.num_timesteps, coach, reset_num_timesteps=False, **logging)
            finally:
                model.logger.close()

    history = model.wind_om["history"]
    problem = need(problem_of(scenario, settings.farm), Trains, "training")
    with _one_thread():
        result = problem.measure(load_model(run.agent))
        last = result if _best(history) is history[-1] else problem.measure(model)
    return Trained(
        result,
        settings.algorithm,
        settings.seed,
        settings.setup.reward,
        steps=model.num_timesteps,
        best_steps=int(_best(history)["steps"]),
        last_gap=last.gap,
        seconds=time.perf_counter() - began,
        path=str(run.agent),
        history=history,
    )


def learn(scenario: BaseScenario, settings: Recipe) -> Any:
    """The final model of a run that is never scored on the way, and writes no file."""
    with _one_thread():
        model = new_model(scenario, settings)
        model.set_logger(Logger(None, []))
        return model.learn(settings.steps, _Schedules())


class _Schedules(BaseCallback):
    """Moves the settings that change over a run, and has the library's own loop discount by the week."""

    def __init__(self) -> None:
        super().__init__()
        self._weeks: list[np.ndarray] = []

    def _on_step(self) -> bool:
        env: Any = self.training_env
        self._weeks.append(env.weeks_passed)
        return True

    def _on_rollout_start(self) -> None:
        model: Any = self.model
        settings = recipe_of(model)
        share = model.num_timesteps / settings.steps
        if settings.entropy and settings.gae_lambda:
            model.ent_coef = _along(settings.entropy, share)
            model.rollout_buffer.gae_lambda = _along(settings.gae_lambda, share)
        if isinstance(settings.learning_rate, list):
            update_learning_rate(model.policy.optimizer, _along(settings.learning_rate, share))

    def _on_rollout_end(self) -> None:
        if isinstance(self.model, OnPolicyAlgorithm):
            discount_by_week(self.model.rollout_buffer, self._weeks)
        self._weeks.clear()


class _Coach(_Schedules):
    """Acts between updates, where the model and its environment can be saved without losing anything."""

    def __init__(
        self,
        scenario: BaseScenario,
        run: RunFolder,
        interrupted: threading.Event,
        progress: Progress,
        watcher: Watcher | None,
    ) -> None:
        super().__init__()
        self._scenario = scenario
        self._run = run
        self._interrupted = interrupted
        self._progress = progress
        self._watcher = watcher

    def _on_rollout_start(self) -> None:
        model: Any = self.model
        settings = recipe_of(model)
        history = model.wind_om["history"]
        done = model.num_timesteps
        total = settings.steps
        self._progress(done, total)
        if not history or done * settings.scorings // total > history[-1]["steps"] * settings.scorings // total:
            self._score(model)
        if self._interrupted.is_set():
            self._run.save_checkpoint(model)
            raise KeyboardInterrupt
        super()._on_rollout_start()

    def _on_training_end(self) -> None:
        self._score(self.model)
        self.logger.dump(self.model.num_timesteps)

    def _score(self, model: Any) -> None:
        problem = need(problem_of(self._scenario, recipe_of(model).farm), Trains, "training")
        score = problem.measure(model, problem.selection_episodes, _SELECTION_SEED)
        history = model.wind_om["history"]
        point = {"steps": model.num_timesteps, "cost": score.cost, "gap": score.gap}
        history.append(point if score.interval is None else point | {"margin": score.interval[1] - score.cost})
        self.logger.record("score/cost", score.cost)
        self.logger.record("score/gap", score.gap)
        # The checkpoint comes first, so that a full disk never leaves an agent with nothing to resume.
        self._run.save_checkpoint(model)
        _keep_if_best(model, self._run, self._scenario)
        if self._watcher:
            self._watcher(Scored(model.num_timesteps, score.gap, _best(history)["gap"], score.interval is None))


def _keep_if_best(model: Any, run: RunFolder, scenario: BaseScenario) -> None:
    if _best(model.wind_om["history"]) is model.wind_om["history"][-1]:
        run.save_agent(model, scenario)


def _along(values: list[float], share: float) -> float:
    """A schedule that passes through these values at even intervals."""
    return float(np.interp(share, np.linspace(0, 1, len(values)), values))


def _best(history: list[dict[str, Any]]) -> dict[str, Any]:
    """Of sampled scores, a later one is taken unless an earlier one is clearly better."""
    least = min(history, key=lambda point: point["cost"])
    return next((each for each in reversed(history) if each["cost"] - each.get("margin", 0) < least["cost"]), least)


@contextmanager
def _one_thread() -> Iterator[None]:
    """So that the result does not depend on the number of cores. These networks gain little from more."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with threadpool_limits(1):
            yield
    finally:
        torch.set_num_threads(threads)


@contextmanager
def _deferred_interrupt() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C or termination into a request. A second one acts at once."""
    requested = threading.Event()
    watched = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()

    def request(*_: object) -> None:
        if requested.is_set():
            raise KeyboardInterrupt
        requested.set()

    before = {number: signal.signal(number, request) for number in watched}
    try:
        yield requested
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
