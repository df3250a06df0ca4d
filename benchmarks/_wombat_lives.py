"""Run by WOMBAT's own Python. It writes the case's weather and power curve into a folder, and prints each life."""

import json
import shutil
import sys
import time
from pathlib import Path

import pandas as pd
from wombat import Simulation
from wombat.core import ServiceEquipment
from wombat.core.library import DINWOODIE

VESSEL = "Heavy Lift Vessel"


def fire_broken_after_replacements() -> None:
    """In 0.13.5 a part that stopped its turbine waits for this event for ever once replaced, and never fails again."""
    register = ServiceEquipment.register_repair_with_subassembly

    def mended(self, subassembly, repair, *arguments):
        if repair.details.replacement and not subassembly.broken.triggered:
            subassembly.broken.succeed()
        register(self, subassembly, repair, *arguments)

    ServiceEquipment.register_repair_with_subassembly = mended


if sys.argv[3] == "mended":
    fire_broken_after_replacements()
folder = Path(sys.argv[1])
library = shutil.copytree(DINWOODIE, folder / sys.argv[3])
weather = pd.read_parquet(library / "weather/alpha_ventus_weather_2002_2014.pqt").set_index("datetime")
weather = weather.loc["2003":"2012", ["windspeed", "waveheight"]]
weather.set_axis(["wind speed (m/s)", "wave height (m)"], axis=1).to_csv(folder / "weather.csv")
shutil.copy(library / "turbines/vestas_v90_power_curve.csv", folder / "curve.csv")

for seed in range(1, int(sys.argv[2]) + 1):
    simulation = Simulation(library, "major_replacements_only_100pct_reduction.yaml", random_seed=seed)
    start = time.perf_counter()
    simulation.run(create_metrics=False, save_metrics_inputs=False)
    seconds = time.perf_counter() - start
    simulation.initialize_metrics()
    metrics = simulation.metrics
    charters, days = metrics.dispatch_summary("project").loc[VESSEL]
    life = {
        "availability": metrics.time_based_availability("project", "windfarm").to_numpy().item(),
        "failures": (metrics.events["action"] == "repair request").sum(),
        "campaigns": charters,
        "hire_weeks": charters * days / 7,
        "charter_cost": metrics.equipment_costs("project", by_equipment=True)[VESSEL].item(),
        "corrective_cost": metrics.events["materials_cost"].sum(),
        "lost_revenue": 90 * (metrics.potential["windfarm"].sum() - metrics.production["windfarm"].sum()) / 1000,
        "seconds": seconds,
    }
    life["cost"] = life["charter_cost"] + life["corrective_cost"] + life["lost_revenue"]
    print(json.dumps({key: float(value) for key, value in life.items()}))
    simulation.env.cleanup_log_files()
