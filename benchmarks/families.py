"""A family's steps against one scenario's, the building of 2,000 members, and the bracket of `adapt`."""

import time

from _timing import best_seconds, run_python, stepper

import baselines

LANES, STEPS = 4096, 500
names = ("basic", "adapt", "transfer")
basic, *others = best_seconds(*(stepper(baselines.task(name).make_vec(LANES), STEPS) for name in names))
for name, seconds in zip(names[1:], others, strict=True):
    print(f"{LANES} lanes of {name}: {LANES * STEPS / seconds:,.0f} steps/s, {basic / seconds:.2f} times basic's rate")

made = "import baselines; baselines.task({!r}).make_vec(4096).reset(seed=0)"
(peer, _), (seconds, megabytes) = (run_python("-c", made.format(name)) for name in ("basic", "transfer"))
print(
    f"A process that makes transfer's lanes: {seconds:.1f} s and {megabytes:.0f} MB, {seconds / peer:.1f} times basic's"
)

began = time.perf_counter()
low, high = baselines.optimum_bounds(baselines.task("adapt").scenario)
print(f"adapt's bracket: {low:,.0f} to {high:,.0f}, {high / low - 1:.2%} wide, in {time.perf_counter() - began:.0f} s")
