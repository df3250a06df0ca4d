import numpy as np
import pytest
import torch
from whole_support import whole

from baselines.agents.features import belief_features, whole_features
from baselines.agents.traces import Traces
from baselines.learning.layers import networks_of
from baselines.learning.lean_ppo import RolloutBatch
from baselines.learning.models import new_model
from baselines.learning.trainable import settings_for
from baselines.problem.table import problem_of
from wind_om_env import load_scenario


def test_the_gradients_are_those_that_pytorch_finds_for_ppos_loss():
    model, rng = new_model(load_scenario(weeks=60), settings_for(problem_of(), steps=100_000)), np.random.default_rng(0)
    model.ent_coef, observations = (
        0.2,
        np.vstack([model.env.reset(), *(model.env.advance(np.zeros(8, int))[0] for _ in range(30))]),
    )
    for parameter in model.policy.parameters():
        parameter.data += 0.3 * torch.randn_like(parameter)
    size = len(observations)
    actions, (before, advantages, returns) = rng.integers(4, size=size), rng.uniform(0.05, 0.6, (3, size)).astype("f4")
    model.set_gradients(
        *networks_of(model.policy),
        RolloutBatch(belief_features(observations, 3, 3), actions, before, advantages, returns),
    )
    ours = [parameter.grad.clone() for parameter in model.policy.parameters()]

    values, log_chances, entropy = model.policy.evaluate_actions(torch.tensor(observations), torch.tensor(actions))
    ratios, scaled = (
        log_chances.exp() / torch.tensor(before),
        torch.tensor((advantages - advantages.mean()) / advantages.std(ddof=1)),
    )
    gain = torch.minimum(ratios * scaled, ratios.clamp(0.6, 1.4) * scaled)
    loss = (0.5 * (values[:, 0] - torch.tensor(returns)) ** 2 - gain - 0.2 * entropy).mean()
    for mine, theirs in zip(ours, torch.autograd.grad(loss, list(model.policy.parameters())), strict=True):
        assert mine.numpy() == pytest.approx(theirs.numpy(), abs=1e-4)


def test_the_masked_gradients_are_those_that_pytorch_finds():
    scenario = whole("whole-small")
    model = new_model(scenario, settings_for(problem_of(scenario), steps=100_000))
    model.ent_coef = 0.2
    rng = np.random.default_rng(0)
    seen = [(model.env.reset(), model.env.masks())]
    seen += [(model.env.advance(rng.integers(3, size=8))[0], model.env.masks()) for _ in range(30)]
    observations, masks = map(np.vstack, zip(*seen, strict=True))
    for parameter in model.policy.parameters():
        parameter.data += 0.3 * torch.randn_like(parameter)
    actions = (rng.random(masks.shape) * masks).argmax(axis=1)
    before, advantages, returns, weights = rng.uniform(0.05, 0.6, (4, len(masks))).astype("f4")
    advantages -= 0.3
    features = whole_features(observations, model.policy.features_extractor.conditions, 3)
    model.set_gradients(
        *networks_of(model.policy), RolloutBatch(features, actions, before, advantages, returns, masks.T, weights)
    )
    ours = [parameter.grad.clone() for parameter in model.policy.parameters()]

    values, logs, entropy = model.policy.evaluate_actions(torch.tensor(observations), torch.tensor(actions), masks)
    ratios = logs.exp() / torch.tensor(before)
    gain = torch.minimum(ratios * torch.tensor(advantages), ratios.clamp(0.6, 1.4) * torch.tensor(advantages))
    loss = (0.5 * (values[:, 0] - torch.tensor(returns)) ** 2 - torch.tensor(weights) * (gain + 0.2 * entropy)).mean()
    assert not masks.all()
    for mine, theirs in zip(ours, torch.autograd.grad(loss, list(model.policy.parameters())), strict=True):
        assert mine.numpy() == pytest.approx(theirs.numpy(), abs=1e-4)


def test_traces_count_what_was_read_since_the_condition_was_revealed():
    traces, clock = Traces(conditions=2, readings=2), [0, 1, 1, 1]
    for revealed, reading in (([1, 0], [0, 0]), ([0, 0], [0, 1]), ([0, 1], [0, 0]), ([0, 0], [1, 0]), ([0, 0], [0, 1])):
        memory = traces(np.array([[*revealed, *clock, *reading]], "f4"))[0, 8:]
    assert memory[:5] == pytest.approx([0, 1, *np.sqrt(0.5) * np.array([1.5, 0.5, 1])])
