import json
import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from baselines.cli import main
from wind_om_env import load_scenario

os.environ["MPLBACKEND"] = "Agg"
os.environ["XDG_CACHE_HOME"] = str(Path(__file__).parent.parent / ".pytest_cache" / "home")
# The tests run in parallel, and PyTorch's threads spin while they wait for a core.
os.environ["OMP_NUM_THREADS"] = "1"


@pytest.fixture(scope="session")
def west_texas():
    return load_scenario("west-texas")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `wind-om` in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert ended.value.code == status, err
        if status == 2:
            assert out == ""
        return SimpleNamespace(out=out, err=err, json=json.loads(out) if "--json" in arguments and out else None)

    return run
