"""Price policies on a scenario file of your own."""

from pathlib import Path

import baselines
import wind_om_env

scenario = wind_om_env.load_scenario(Path(__file__).with_suffix(".toml"))
for name in ("dp-optimal", "algorithm-2", "scheduled"):
    score = baselines.evaluate(name, scenario)
    print(f"{name:<12} ${score.cost / score.years:,.0f} a year {score.gap:6.1%}")
