"""A function that only passes a question on to a model is scored as that model."""

from functools import partial

import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import VecNormalize
from whole_support import whole

from baselines import evaluate, simulate, task


def lanes():
    return make_vec_env("WindOMWhole-v0", 2, seed=0, env_kwargs={"scenario": whole("whole-small"), "render_mode": None})


def trained(kind, env=None):
    network = "MlpLstmPolicy" if kind is RecurrentPPO else "MlpPolicy"
    return kind(network, env or lanes(), n_steps=32, n_epochs=1, batch_size=64, seed=0).learn(64)


def costs(policy, **options):
    return simulate(policy, whole("whole-small"), 20, **options).costs.tolist()


@pytest.mark.parametrize("kind", [PPO, MaskablePPO])
def test_a_function_that_forwards_its_keywords_is_the_model(kind):
    model = trained(kind)
    with torch.no_grad():  # It likes a repair best, which is mostly forbidden, and next a call of the crew.
        model.policy.action_net.bias[[-1, 1]] += torch.tensor([10.0, 5.0])
    assert costs(lambda seen, **keywords: model.predict(seen, **keywords)) == costs(model)


def test_what_a_partial_has_bound_stays_bound():
    given = set()

    def predict(seen, deterministic=True):
        given.add(deterministic)
        return np.zeros(len(seen), int)

    costs(partial(predict, deterministic=False))
    assert given == {False}


def test_a_partial_of_predict_is_played_behind_its_models_wrappers():
    model = trained(PPO, VecNormalize(lanes()))
    played = simulate(partial(model.predict, deterministic=True), episodes=20)
    assert "VecNormalize" in played.played_on
    assert played.costs.tolist() == costs(model)


def test_one_seed_gives_one_score_on_one_thread_and_leaves_pytorch_as_it_was():
    model, threads = trained(RecurrentPPO), set()
    model.policy.action_net.register_forward_hook(lambda *_: threads.add(torch.get_num_threads()))
    before = torch.get_num_threads()
    torch.set_num_threads(2)
    try:
        first = costs(model, deterministic=False)
        torch.rand(3)
        state = torch.get_rng_state()
        assert costs(model, deterministic=False) == first
        assert (threads, torch.get_num_threads()) == ({1}, 2)
        assert torch.equal(state, torch.get_rng_state())
    finally:
        torch.set_num_threads(before)


def test_a_difference_is_as_tight_as_the_regrets_and_warns_of_two_scenarios():
    scenario = whole("whole-small")
    rule, best = (simulate(name, scenario, 200) for name in ("threshold", "dp-optimal"))
    assert rule.minus(best).interval == pytest.approx(
        np.array(rule.gap.interval) * evaluate("dp-optimal", scenario).cost
    )
    with pytest.warns(UserWarning, match="two scenarios"):
        rule.minus(simulate("dp-optimal", whole("whole-odd"), 200))


def test_evaluate_scores_the_lives_that_it_is_told_to():
    score = evaluate("random", whole("whole-small"), episodes=50, seed=7)
    assert score.gap == pytest.approx(simulate("random", whole("whole-small"), 50, 7).gap.mean)


def test_a_function_that_hides_a_wrapped_model_is_refused_until_it_says_what_to_do(tmp_path):
    model = trained(PPO, env := VecNormalize(lanes()))
    model.save(tmp_path / "agent.zip")
    for hidden in (model, PPO.load(tmp_path / "agent.zip")):
        with pytest.raises(ValueError, match="wrap="):
            costs(lambda seen, hidden=hidden: hidden.predict(seen, deterministic=True))
    own = costs(lambda seen: model.predict(env.normalize_obs(seen), deterministic=True), wrap=lambda env: env)
    assert own == costs(model)


def test_a_function_may_hide_a_model_whose_rewards_alone_were_normalised():
    model = trained(PPO, VecNormalize(lanes(), norm_obs=False))
    assert costs(lambda seen: model.predict(seen, deterministic=True)) == costs(model)


def test_finding_out_what_a_farms_policy_can_answer_leaves_no_mark_on_it():
    class CharterTriggers:
        totals = None

        def predict(self, seen):
            self.totals = seen[:, 0] + (0 if self.totals is None else self.totals)
            return np.zeros((len(seen), 100), int)

    assert task("farm").score(CharterTriggers()).mean > 0.4
