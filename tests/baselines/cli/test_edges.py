import os
import subprocess
import sys
from pathlib import Path

import pytest
from made_up_files import made_up_wind
from support import REFERENCE

from baselines.cli import main
from baselines.documents import csv_cells
from baselines.reporting.picture import Picture


@pytest.mark.parametrize(
    "command", [("fit", REFERENCE / "lists/ages.csv", "--out"), ("compare", "--set", "weeks=9", "--json", "--csv")]
)
def test_a_closed_pipe_loses_no_output_file(tmp_path, command):
    reader, writer = os.pipe()
    os.close(reader)
    ended = subprocess.run(
        [sys.executable, "-m", "baselines.cli", *command, tmp_path / "out"], stdout=writer, stderr=writer
    )
    os.close(writer)
    assert (ended.returncode, (tmp_path / "out").stat().st_size > 0) == (0, True)


def test_only_a_pair_is_split_into_two_cells():
    row = {"chance_orange": 0.5, "chance_out_of_range": 0.2, "gap_interval": (1, 2), "interval": None}
    assert list(csv_cells(row).values()) == [0.5, 0.2, 1, 2, None, None]


def test_control_characters_in_a_header_do_not_reach_the_terminal(cli):
    made_up_wind(1).rename(columns=lambda name: f"{name}\x1b[2J\x07").to_csv("wind.csv", index=False)
    Path("list.csv").write_text("turbine,date,type\x1b[2J\nA,2020-01-01,planned\x07\n")
    for run in (cli("site", "wind.csv"), cli("init", "--wind", "wind.csv"), cli("fit", "list.csv", status=2)):
        assert not {"\x1b", "\x07"} & set(run.out + run.err)


def test_csv_replaces_an_earlier_result_but_not_a_table_of_the_users_own(cli, tmp_path):
    command = ("compare", "--set", "weeks=20", "--policy", "dp-optimal", "--csv")
    (tmp_path / "failures.csv").write_text(own := "turbine,date,cost\nA,2020-01-01,5\n")
    with pytest.raises(SystemExit, match="2"):
        main([*command, "failures.csv"])
    assert (tmp_path / "failures.csv").read_text() == own
    for _ in range(2):
        assert "Wrote rows.csv" in cli(*command, "rows.csv").err


def test_letters_that_a_figures_font_lacks_are_warned_of():
    with pytest.warns(UserWarning, match="show as boxes"):
        Picture("", "", lambda axes: axes.set_title("齿轮箱")).render("png")
