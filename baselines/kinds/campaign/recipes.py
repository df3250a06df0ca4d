"""How agents for a campaign are trained. A step is a round of a whole farm."""

from dataclasses import replace

from baselines.learning.recipes import QUICK_PPO

QUICK = replace(
    QUICK_PPO,
    loop="lean-teams",
    steps=2_000_000,
    lanes=32,
    rollout_steps=64,
    scorings=3,
    reward_scale=0.1,
    learning_rate=[0.003, 0.002, 0.001, 0],
    entropy=[0.03, 0.01, 0.003],
    gae_lambda=[0.97, 0.9],
    trials=0.002,
    plain_share=0.15,
    slot_fee=0.85,
    options={"n_epochs": 1, "gamma": 1.0, "clip_range": 0.4},
    network={"net_arch": [64, 64]},
)
_LONG = replace(QUICK, steps=8_000_000, lanes=64, entropy=[0.03, 0.01, 0.003, 0.001, 0.001], gae_lambda=[0.98, 0.94])
_AFTER_PLANNER = replace(QUICK, steps=4_000_000, teacher="planner", copying=0.2)

RECIPES = {"ppo": {"quick": QUICK, "long": _LONG}, "planner-ppo": {"quick": _AFTER_PLANNER}}
