import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from whole_support import whole

from baselines.fitting.events import LogOptions
from baselines.life_calendar import Today
from baselines.operating.register import read_register

TODAY = datetime.date(2027, 3, 15)
CLEAN = "turbine,gearbox,blades,last_visit,parts_due\nA,worn,,2027-02-23,\nB,failed,eroded,,2027-03-23\n"
NAMES = ["=1+1", "<b>", "007", "1E5", "7"]


def entries_of(source, scenario):
    fleet = read_register(source, scenario, Today.of(scenario, TODAY, None), LogOptions())
    return tuple(entry[:5] for entry in fleet.entries), fleet.notes


def read(tmp_path, text, scenario="whole-onshore"):
    (tmp_path / "register.csv").write_text(text)
    return entries_of(tmp_path / "register.csv", whole(scenario))


def test_days_become_weeks_down_for_a_visit_and_up_for_parts(tmp_path):
    entries, notes = read(tmp_path, CLEAN)
    assert entries == (("A", (1, 0, 0, 0, 0, 0), 2, (), 0), ("B", (0, 0, 0, 1, 0, 0), 0, (0,), 2))
    assert "generator sound (all)" in " ".join(notes)
    assert "blades sound (1)" in " ".join(notes)


@pytest.mark.parametrize(
    ("text", "noted"),
    [
        (
            "North farm\n\nWTG;Gear box;BLADES;Last visit;Parts due\n"
            "A;Worn;;23.02.2027;\nB;FAILURE;eroded;-;23.03.2027\n",
            "",
        ),
        (CLEAN.replace("2027-02-23", "46441"), "spreadsheet dates"),
        (CLEAN + "Total,2,,,\n", "totals: row 4"),
        (CLEAN + "```\nSource: the site's own records\n", "remarks: rows 4, 5"),
        (CLEAN.replace("\n", ",owner\n", 1).replace("23,\n", "23,,us\n"), 'ignored: "owner"'),
    ],
)
def test_a_register_as_people_save_it_reads_like_a_clean_one(tmp_path, text, noted):
    entries, notes = read(tmp_path, text)
    assert entries == read(tmp_path, CLEAN)[0]
    assert noted in " ".join(notes)


def test_all_faults_are_told_in_one_message_with_their_rows(tmp_path):
    with pytest.raises(ValueError, match="5 problems") as raised:
        read(tmp_path, CLEAN + "a,,,,\nC,wron,,,\nD,,,2027-03-16,\nE,,,soon,\n,worn,,,\n")
    for words in (
        'rows 2, 4: "A" is listed',
        "row 5: unknown condition",
        "row 6: last_visit",
        "row 7, turbine E",
        "row 8",
    ):
        assert words in str(raised.value)


def test_failed_is_refused_where_there_are_several_failures(tmp_path):
    part = next(each for each in whole("whole-small").components if len(each.failures) > 1)
    with pytest.raises(ValueError, match=part.failures[1].name):
        read(tmp_path, f"turbine,{part.name}\nA,failed\n", "whole-small")


def test_a_turbine_with_several_failures_waits_for_the_heaviest_visit(tmp_path):
    scenario = whole("whole-onshore")
    reordered = whole("whole-onshore", components=scenario.components[::-1])
    frame = pd.DataFrame({"turbine": ["A"], "converter": "failed", "gearbox": "failed"})
    (entry,), _ = entries_of(frame, reordered)
    assert [reordered.failures[each][1].visit for each in entry[3]] == ["crane", "crew"]


@pytest.mark.parametrize("name", ["register.csv", "register.xlsx"])
def test_the_register_that_init_writes_is_read_whole(cli, name):
    cli("init", name, "--campaign")
    entries, _ = entries_of(name, whole("campaign-onshore"))
    assert {entry[1:] for entry in entries} == {((0,) * 6, 0, (), 0)}
    assert len(entries) == 40


def test_names_come_out_as_typed(cli):
    Path("register.csv").write_text("turbine,gearbox\n" + "".join(f"{name},failed\n" for name in NAMES))
    command = ("advise", "whole-onshore", "--set", "weeks=60", "--register", "register.csv", "--date", TODAY)
    shown = cli(*command, "--out", "work.xlsx", "--csv", "work.csv").out
    assert all(f"\n{name} " in shown for name in NAMES)
    cells = openpyxl.load_workbook("work.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    assert pd.read_csv("work.csv", dtype=str)["turbine"].tolist() == ["'=1+1", *NAMES[1:]]


def test_one_turbine_can_be_said_to_have_failed(cli):
    found = cli(
        "advise", "whole-onshore", "--set", "weeks=60", "--seen", "gearbox=failed", "--date", TODAY, "--json"
    ).json
    assert (found["turbines"][0]["action"], found["turbines"][0]["stands"]) == ("call crane", True)
