"""sb3-contrib's MaskablePPO, with no setting of ours but the size of a batch."""

from sb3_contrib import MaskablePPO


def train(task, steps, seed):
    lanes = task.make_sb3(64, reward="expected")
    return MaskablePPO("MlpPolicy", lanes, n_steps=256, batch_size=1024, seed=seed).learn(steps)
