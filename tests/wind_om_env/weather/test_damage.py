"""A damaged file is read or refused, quickly and in little memory. A child process tries, under caps on both."""

import io
import json
import subprocess
import sys
import zipfile

import netCDF4
import numpy as np
import pandas as pd
import pytest
from known_wind import TIMES, WIND, zipped
from support import REFERENCE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

COPIES = 12
READ_ALL = """
import json, pathlib, re, resource, signal, sys, warnings
from wind_om_env import WindFileError, read_wind
from wind_om_env.weather.reading import read_power_curve

warnings.simplefilter("error", RuntimeWarning)
resource.setrlimit(resource.RLIMIT_DATA, (4 << 30, 4 << 30))
read = 0
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    print(path.name, file=sys.stderr, flush=True)
    signal.setitimer(signal.ITIMER_PROF, 30)  # Seconds of the processor, after which the process ends.
    try:
        (read_power_curve if path.name.startswith("curve") else read_wind)(path)
        read += 1
    except WindFileError:
        pass
peak = int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
print(json.dumps({"read": read, "megabytes": peak / 1024}))
"""


def originals():
    files = REFERENCE / "instruments"
    for name, expected in json.loads((files / "expected.json").read_text()).items():
        yield f"{expected['kind']} {name}", (files / name).read_bytes()
    book = io.BytesIO()
    pd.DataFrame({"wind speed (m/s)": WIND[:50]}, TIMES[:50]).to_excel(book)
    yield "workbook", book.getvalue()
    file = netCDF4.Dataset("made up", "w", memory=1024)
    file.createDimension("time", None)
    for name, units, values in [("time", "hours since 2021-03-01", np.arange(50)), ("ws", "m s-1", WIND[:50])]:
        variable = file.createVariable(name, "f4", ("time",), zlib=True)
        variable.units, variable[:] = units, values
    yield "hdf5", bytes(file.close())


def damaged(content, rng):
    if content.startswith(b"PK") and rng.random() < 0.7:  # Or the checksum alone would be tried.
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice([name for name in members if "/" not in name or "worksheets" in name])
        return zipped(members | {name: damaged(members[name], rng)})
    copy = np.frombuffer(content, np.uint8)[: rng.integers(1, len(content)) if rng.random() < 0.2 else None].copy()
    # What steers a parser is mostly at the start.
    places = (len(copy) * rng.random(3) ** 3).astype(int)
    copy[places] = rng.choice(copy, 3) if rng.random() < 0.5 else rng.integers(256, size=3)
    return copy.tobytes()


def test_damaged_files_are_read_or_refused_under_caps(tmp_path):
    rng = np.random.default_rng(0)
    for name, content in originals():
        for copy in range(COPIES):
            (tmp_path / f"{name} {copy}").write_bytes(damaged(content, rng))
    child = subprocess.run([sys.executable, "-c", READ_ALL, tmp_path], capture_output=True, text=True)
    assert child.returncode == 0, child.stderr[-2000:]
    outcome = json.loads(child.stdout)
    assert 0 < outcome["read"] < len(list(tmp_path.iterdir()))
    assert outcome["megabytes"] < 600
