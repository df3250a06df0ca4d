"""How agents for a campaign are trained. A step is a round of a whole farm."""

from dataclasses import replace

from baselines.learning.recipes import MASKED_PPO

QUICK = replace(
    MASKED_PPO,
    loop="lean-teams",
    steps=2_000_000,
    lanes=32,
    rollout_steps=64,
    scorings=3,
    plain_share=0.15,
    slot_fee=0.85,
)
_LONG = replace(QUICK, steps=8_000_000, lanes=64, entropy=[0.03, 0.01, 0.003, 0.001, 0.001], gae_lambda=[0.98, 0.94])
_AFTER_PLANNER = replace(QUICK, steps=4_000_000, teacher="planner", copying=0.2)

RECIPES = {"ppo": {"quick": QUICK, "long": _LONG}, "planner-ppo": {"quick": _AFTER_PLANNER}}
