"""How agents for the paper's turbine are trained."""

from dataclasses import replace

from baselines.learning.recipes import QUICK_PPO, Recipe

#: The weekly budget whose rewards these settings suit.
USUAL_BUDGET = 1000
#: For the algorithms that run in Stable-Baselines3's own loop.
_LIBRARY_PPO = Recipe(
    steps=34_000_000,
    lanes=2048,
    rollout_steps=16,
    minibatches=8,
    scorings=40,
    learning_rate=4.5e-3,
    # With less entropy at the end, the agent stops trying later inspections, and drifts to ever earlier ones.
    entropy=[0.012, 0.005, 0.0035, 0.003, 0.003],
    # A long trace spreads value quickly at first, and a short one is less noisy later.
    gae_lambda=[0.5, 0.2, 0.1, 0.0, 0.0],
    # Fresh steps cost less than a second pass over old ones. Normalising and clipping both shrink the updates in which
    # failures occur, which understates their risk.
    options={"n_epochs": 1, "gamma": 0.997, "normalize_advantage": False, "max_grad_norm": 1000},
    network={"net_arch": [32, 32]},
)
_LONG = replace(
    QUICK_PPO,
    steps=100_000_000,
    lanes=2048,
    scorings=20,
    learning_rate=[0.01, 0.005, 0.001, 0],
    entropy=[0.03, 0.01, 0.005],
    gae_lambda=[0.9, 0.8],
    harmonics=4,
)
_DQN = Recipe(
    steps=3_000_000,
    reward="expected",
    lanes=256,
    rollout_steps=4,
    scorings=25,
    learning_rate=1e-3,
    # DQN's Huber loss caps large errors, so at full scale it would understate the dear steps.
    reward_scale=0.3,
    options={
        "gamma": 0.995,
        "batch_size": 2048,
        "gradient_steps": 4,
        "buffer_size": 400_000,
        "target_update_interval": 4096,
        "exploration_fraction": 0.1,
        "exploration_final_eps": 0.1,
    },
    network={"net_arch": [64, 64]},
)
_RECURRENT = replace(
    _LIBRARY_PPO,
    steps=4_000_000,
    observation="raw",
    lanes=256,
    rollout_steps=32,
    scorings=10,
    entropy=[0.08, 0.04, 0.02, 0.005],
    gae_lambda=[0.6, 0.3],
    network={"net_arch": [32], "lstm_hidden_size": 32},
)

RECIPES = {
    "ppo": {"quick": QUICK_PPO, "long": _LONG},
    "trace-ppo": {"quick": replace(QUICK_PPO, observation="raw", traces=True)},
    "maskable-ppo": {"quick": _LIBRARY_PPO},
    "dqn": {"quick": _DQN},
    "recurrent-ppo": {"quick": _RECURRENT},
}
_FORECAST = replace(_LONG, stretch=5, spliced_years=400)
WITH_FORECAST = RECIPES | {
    "ppo": {"quick": replace(_FORECAST, steps=60_000_000, scorings=6, harmonics=3), "long": _FORECAST}
}
