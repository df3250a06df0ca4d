"""A vector environment under `Regret` against the same one bare, on random actions and on a good policy's."""

import gymnasium as gym
from _timing import best_seconds, stepper

import baselines

STEPS = 1_000


def replaying(env, actions):
    def run():
        env.reset(seed=0)
        for each in actions:
            env.step(each)

    return run


for lanes in (256, 4096):
    bare, wrapped = (gym.make_vec("wind_om_env:WindOM-v0", lanes) for _ in range(2))
    wrapped, policy, actions = baselines.Regret(wrapped), baselines.make_policy("algorithm-1"), []
    observations, _ = bare.reset(seed=0)
    for _ in range(STEPS):
        actions.append(policy.predict(observations)[0])
        observations = bare.step(actions[-1])[0]
    cartpole = gym.make_vec("CartPole-v1", lanes, "vector_entry_point")
    peer, ours = best_seconds(*(stepper(env, STEPS) for env in (cartpole, wrapped)))
    print(f"Regret on {lanes} lanes: {peer / ours:.2f} times CartPole-v1")
    times = best_seconds(*(replaying(env, actions) for env in (bare, wrapped)))
    times += best_seconds(*(stepper(env, STEPS) for env in (bare, wrapped)))
    print(f"Regret on {lanes} lanes keeps {times[0] / times[1]:.0%} of the speed, {times[2] / times[3]:.0%} at random")
