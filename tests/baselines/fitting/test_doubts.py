"""What a list or a register leaves unexplained is asked about, and every answer that is offered works."""

import datetime
import json
import re
import runpy
import shlex
from pathlib import Path
from string import ascii_lowercase

import numpy as np
import openpyxl
import pandas as pd
import pytest
from campaign_support import SMALL
from support import REFERENCE, ROOT

from baselines import fit
from baselines.cli import main
from baselines.fitting.events import LogOptions
from baselines.life_calendar import Today
from baselines.operating.register import read_register
from wind_om_env import load_scenario

FILES = REFERENCE / "doubts"
CASES = json.loads((FILES / "expected.json").read_text(encoding="utf-8"))
PERIOD = {"since": "2020-01-01", "until": "2024-01-01"}
DAYS = ("--since", "2020-01-01", "--until", "2024-01-01")
BUDGET = ("budget", SMALL, "--date", "2027-01-04", "--policy", "corrective", "--trigger", 1, "--years", 1)
HEAD = "turbine,part 1,part 2,last_visit,parts_due\n"


def orders(rng, kinds, rows=40):
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.sort(rng.choice(480, rows, replace=False)) * 3, "D")
    return pd.DataFrame(
        {"turbine": [f"T{each}" for each in rng.integers(1, 7, rows)], "date": days, "Art": rng.choice(kinds, rows)}
    )


def outcome(name, more, capsys):
    """The figures, or None for a refusal; the doubts; and all that was said."""
    case = CASES[name]
    command = ("fit", FILES / name) if case["command"] == "fit" else (*BUDGET, "--register", FILES / name)
    with pytest.raises(SystemExit) as ended:
        main([str(each) for each in (*command, *case["options"], *more, "--json")])
    out, err = capsys.readouterr()
    if ended.value.code:
        return None, [], err
    found = json.loads(out)
    figures = found["components"][0]["account"] if "components" in found else found.get("account", found)
    return {key: figures[key] for key in case["right"]}, found["doubts"], err


@pytest.mark.parametrize("name", CASES)
def test_an_awkward_table_is_read_rightly_or_doubted_and_rightly_once_that_is_answered(name, capsys):
    case = CASES[name]
    right = pytest.approx(case["right"], rel=0.002)
    figures, doubts, said = outcome(name, [], capsys)
    told = (
        said
        if figures is None
        else json.dumps([[each["column"], *each["values"]] for each in doubts], ensure_ascii=False)
    )
    assert figures == right or any(word in told for word in case["doubt"])
    assert outcome(name, case["settled_by"], capsys)[0] == right


@pytest.mark.parametrize("name", CASES)
def test_no_option_that_is_offered_leads_to_its_question_again(name, capsys):
    figures, doubts, said = outcome(name, [], capsys)
    offers = [(each["message"], option) for each in doubts for option in each["options"]]
    if figures is None:
        offers = [(said, option) for option in re.findall(r'--(?:where|log-column) "[^"]+"', said)]
    for message, option in offers:
        _, _, again = outcome(name, shlex.split(option), capsys)
        assert message.partition(": ")[0 if figures else 2][:90] not in again or not figures, option
        assert figures is None or "wind-om:" not in again, option
        assert again != said


@pytest.mark.parametrize("seed", range(40))
def test_categories_in_random_words_give_the_same_figure_or_a_doubt(seed):
    rng = np.random.default_rng(seed)
    kinds = ["Corrective", "Preventive", "Inspection", "Retrofit"][: rng.integers(2, 5)]
    rows = orders(rng, kinds, int(rng.choice([6, 12, 40, 200])))
    rows.loc[[0, 1], "Art"] = kinds[:2]
    right = (rows["Art"] == "Corrective").sum()
    words = {
        kind: " ".join("".join(rng.choice(list(ascii_lowercase + "åçж"), 7)) for _ in range(rng.integers(1, 5)))
        for kind in kinds
    }
    rows["Art"] = rows["Art"].map(words) + (" " + rows.index.astype(str) if seed % 4 == 0 and len(rows) > 6 else "")
    (doubt,) = fit(rows, **PERIOD).doubts
    (answer,) = (each for each in doubt.answers if words["Corrective"] in each.text)
    found = fit(rows, **PERIOD, where=answer.options.where)
    assert (doubt.column, found.account.failures, found.doubts) == ("Art", right, ())


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("names", [("Order", "Cost", "Technician", "Comment"), ("Nr", "Beløb", "Montør", "Tekst")])
def test_the_usual_further_columns_raise_one_question_between_them(names, seed):
    rng = np.random.default_rng(seed)
    rows = orders(rng, ["x"], size := int(rng.choice([15, 60, 200]))).drop(columns="Art")
    comments = ["", "Oil leak found at the seal", "Replaced bearing, see the report", "Called out at night by control"]
    costs = rng.choice([1500, 20_000, 250_000], size) if seed % 2 else rng.uniform(100, 90_000, size).round(2)
    further = (
        [f"WO-{4000 + at}" for at in range(size)],
        costs,
        rng.choice(["AB", "C. Dahl", "EF"], size),
        rng.choice(comments, size),
    )
    rows = rows.assign(**dict(zip(names, further, strict=True)))
    (doubt,) = fit(rows, **PERIOD).doubts
    assert fit(rows, **PERIOD, ignore_columns=doubt.answers[-1].options.ignore_columns).doubts == ()


@pytest.mark.parametrize(
    ("names", "odd"),
    [
        ("WTG01 WTG02 WTG03 WTG04 WTG05 WTG06 OSS01 MM1", {"OSS01", "MM1"}),
        ("A01 A02 A03 A04 A05 B01 OSS1", {"OSS1"}),
        ("A01 A02 A03 A04 A05 B01", set()),
        ("T01 T02 T03 T04 T05 T06 S1 M01", {"S1", "M01"}),
        (" ".join(f"WTG{number}" for number in range(40)) + " OS1 OS2 OS3 OS4", {"OS1", "OS2", "OS3", "OS4"}),
        ("Anna Berta Clara Dora Emma", set()),
        (" ".join(f"{farm}{number}" for farm, size in (("North", 9), ("South", 4)) for number in range(size)), set()),
    ],
)
def test_a_name_whose_letters_hardly_any_other_has_is_doubted(names, odd):
    rows = pd.DataFrame({"turbine": names.split(), "date": "2020-01-10"})
    assert {name for each in fit(rows, **PERIOD).doubts for name in each.values} == odd


def test_codes_are_doubted_although_most_come_once():
    rows = orders(np.random.default_rng(0), ["x"], 20).assign(Art=[6412] * 5 + list(range(901, 916)))
    (doubt,) = fit(rows, **PERIOD).doubts
    assert doubt.values["6412"] == 5


def test_a_list_in_another_code_page_is_told_to_be_saved_again(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("Турбина;date\nT1;2021-03-01\nT2;2022-03-01\n", encoding="cp1251")
    with pytest.raises(ValueError, match="save it as UTF-8"):
        fit(path, columns={"turbine": "Турбина"})


def test_the_examples_and_what_we_write_raise_no_doubt(cli):
    runpy.run_path(str(ROOT / "examples/made_up_files.py"), run_name="__main__")
    base = ("--base", "campaign-onshore", "--set", "weeks=60", "--set", "first_year=2026", "--strict")
    cli("fit", "log.csv", "--strict")
    cli("fit", "failures.csv", *base, "--turbines", 33, "--until", "2026-01-01", "--register", "fitted.xlsx")
    cli("fit", "orders.csv", *base, "--sort", "type=Service -> ignore", "--sort", "type=Planned -> gearbox:replace")
    cli("init", "empty.csv", "--campaign")
    scenario = load_scenario("campaign-onshore", first_year=2016)
    for path in ("fitted.xlsx", "empty.csv", REFERENCE / "campaign-register.csv", REFERENCE / "aged-register.csv"):
        assert (
            read_register(
                path, scenario, Today.of(scenario, datetime.date(2027, 1, 4), None), LogOptions()
            ).review.doubts
            == ()
        )


def test_a_search_for_a_word_and_a_rule_for_one_value_leave_the_other_groups_in_doubt():
    rows = orders(np.random.default_rng(0), ["gear broken", "gear oiled", "yaw"])
    for options in ({"where": "Art~gear"}, {"sort": "Art=yaw -> ignore"}):
        (doubt,) = fit(rows, **PERIOD, **options).doubts
        assert set(doubt.values) == {"gear broken", "gear oiled"}
    assert fit(rows, **PERIOD, where="Art!=yaw").doubts == fit(rows, **PERIOD, all_rows=True).doubts == ()


def test_an_answer_keeps_the_rows_that_a_rule_has_sorted():
    rows = orders(np.random.default_rng(0), ["avaria", "troca", "limpeza"]).assign(component="gearbox")
    options = PERIOD | {"sort": "Art=troca -> gearbox:replace", "base": "whole-onshore"}
    (doubt,) = fit(rows, **options).doubts
    found = fit(rows, **options, where=doubt.selection.of(["avaria"]).where)
    assert (found.components[0].account.failures, found.sorting[0].rows) == tuple(
        rows["Art"].value_counts()[["avaria", "troca"]]
    )


def test_a_column_of_the_turbines_own_picks_the_turbines_too():
    rows = orders(np.random.default_rng(0), ["x"]).assign(
        Art=lambda own: np.where(own["turbine"] < "T3", "Norte", "Sul")
    )
    assert fit(rows, **PERIOD, where="Art=Norte").account.turbines == 2


def test_a_count_is_so_many_rows_and_an_entry_is_time_unseen():
    grouped = pd.DataFrame({"age_days": [400, 900, 1500], "failed": [1, 0, 1], "n": [2, 5, 1], "from": [0, 100, 700]})
    single = grouped.loc[grouped.index.repeat(grouped["n"])].drop(columns="n").reset_index(drop=True)
    for base, more in (("west-texas", {}), ("whole-onshore", {"component": "gearbox"})):
        ours = fit(grouped, base, columns={"count": "n", "entry": "from"}, **more)
        assert ours.scenario.fingerprint == fit(single, base, columns={"entry": "from"}, **more).scenario.fingerprint
    assert ours.components[0].account[1:4] == (3, 8, pytest.approx((2 * 400 + 5 * 800 + 800) / 365.25))


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ({"count": "x"}, [1, 2.5], '"2.5" is no count of units'),
        ({"count": "x"}, [1, 10**9], "counts sum to 1,000,000,001"),
        ({"entry": "x"}, [1, 901], "row 3: its entry is no number from 0 to its age"),
        ({"entry": "#9"}, [1, 2], 'no column "#9"'),
    ],
)
def test_a_bad_count_or_entry_is_refused(columns, cells, message):
    with pytest.raises(ValueError, match=message):
        fit(pd.DataFrame({"age_days": [400, 900], "failed": [1, 0], "x": cells}), columns=columns)


def test_a_foreign_word_for_failed_can_be_answered():
    rows = pd.DataFrame({"age_days": [400, 900, 1000], "Estado": ["Avariado", "Em serviço", "Em serviço"]})
    with pytest.raises(ValueError, match='--where "Estado=Avariado"'):
        fit(rows)
    assert fit(rows, where="Estado=Avariado").account[1:4] == (1, 3, pytest.approx(2300 / 365.25))


def test_strict_refuses_and_otherwise_every_file_says_that_a_doubt_is_open(cli):
    orders(np.random.default_rng(0), ["<b>", "=1+1"]).to_csv("list.csv", index=False)
    command = ("fit", "list.csv", "--base", "whole-onshore", "--component", "gearbox", *DAYS, "--out", "fitted.toml")
    assert "--ignore-column" in cli(*command, "--strict", status=2).err
    assert not Path("fitted.toml").exists()
    assert 'Warning: "Art" puts' in cli(*command, "--report", "fit.html", "--register", "own.csv").err
    assert all(
        "Open doubt" in Path(name).read_text(encoding="utf-8")[:first]
        for name, first in (("fitted.toml", 600), ("own.csv", None))
    )
    assert "Open doubt" in load_scenario("fitted.toml").notes[0]
    assert "<b>" not in Path("fit.html").read_text(encoding="utf-8").partition("Open doubt")[2]
    cli(*command[:-2], "--all-rows", "--register", "own.csv")
    assert "Open doubt" not in Path("own.csv").read_text(encoding="utf-8")

    register = ("--register", FILES / "register-layout-type.csv", "--rename", "id=turbine")
    cli(*BUDGET, *register, "--out", "budget.xlsx")
    cli(*BUDGET, *register, "--out", "budget.html")
    assert "substation" in openpyxl.load_workbook("budget.xlsx")["Summary"]["B2"].value
    assert "Open doubt" in openpyxl.load_workbook("budget.xlsx").active["A1"].comment.text
    assert re.search(r'class="warning">Open doubt: [^<]*substation', Path("budget.html").read_text(encoding="utf-8"))
    cli(*BUDGET, *register, "--strict", status=2)


@pytest.mark.parametrize("answer", [("--where", "Art=Avaria,Quebra"), ("--where", "Art!=Rotina")])
def test_saved_answers_read_the_next_export_and_doubt_a_new_value(cli, answer):
    rows = orders(np.random.default_rng(1), ["Avaria", "Quebra", "Rotina"]).rename(columns={"turbine": "Máquina"})
    rows["Técnico"] = np.resize(["A", "B"], len(rows))
    rows.to_csv("first.csv", index=False)
    options = ("--log-column", "turbine=Máquina", "--ignore-column", "Técnico", *answer, *DAYS)
    first = cli("fit", "first.csv", *options, "--save-answers", "answers.json", "--json").json
    assert cli("fit", "first.csv", "--answers", "answers.json", "--strict", "--json").json == first

    later = rows[rows["Art"] != "Quebra"].reset_index(drop=True)
    later.loc[len(later)] = ["T1", pd.Timestamp("2024-01-20"), "Avaria", "C"]
    later.to_csv("next.csv", index=False)
    failures = (later["Art"] == "Avaria").sum()
    again = ("fit", "next.csv", "--answers", "answers.json", "--json")
    found = cli(*again, "--strict").json
    assert found["account"]["failures"] == failures
    assert "past the --until" in " ".join(found["warnings"])
    assert cli(*again, "--until", "2024-01-01").json["account"]["failures"] == failures - 1

    later.loc[len(later)] = ["T2", pd.Timestamp("2024-01-25"), "Incêndio", "A"]
    later.to_csv("next.csv", index=False)
    (doubt,) = cli(*again, "--save-answers", "answers.json").json["doubts"]
    assert (doubt["column"], doubt["values"]) == ("Art", {"Incêndio": 1})
    assert [cli(*again, *shlex.split(each), "--strict").json["account"]["failures"] for each in doubt["options"]] == [
        failures + 1,
        failures,
    ]


def test_saved_answers_doubt_a_new_odd_name_and_a_new_kind_of_row_in_a_register(cli):
    lines = ["Navn,Slags,part 1", *(f"M{at},mølle,stage 1" for at in range(9)), "Gamle,mølle,stage 2", "S1,station,"]
    Path("register.csv").write_text("\n".join(lines), encoding="utf-8")
    options = ("--log-column", "turbine=Navn", "--where", "Slags=mølle", "--ignore-column", "Navn")
    cli(*BUDGET, "--register", "register.csv", *options, "--strict", "--save-answers", "answers.json")
    again = (*BUDGET, "--register", "register.csv", "--answers", "answers.json", "--json")
    assert cli(*again, "--strict").json["turbines"] == 10
    Path("register.csv").write_text("\n".join([*lines, "I alt,mølle,", "M20,mast,"]), encoding="utf-8")
    doubts = cli(*again).json["doubts"]
    assert [each["values"] for each in doubts] == [{"I alt": 1}, {"mast": 1}]
    for chosen, turbines in (((1, 0), 12), ((0, 1), 10)):
        pasted = [word for doubt, at in zip(doubts, chosen, strict=True) for word in shlex.split(doubt["options"][at])]
        assert cli(*again, *pasted, "--strict").json["turbines"] == turbines
    assert "for a register" in cli("fit", "register.csv", "--answers", "answers.json", status=2).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("turbine,date", "is not a file of answers"),
        ('{"wind_om_answers": 2, "table": "list", "options": {}}', "has format 2"),
        ('{"wind_om_answers": 1, "table": "list", "options": {"were": []}}', "did you mean 'where'"),
        (
            '{"wind_om_answers": 1, "table": "list", "options": {"since": "soon"}}',
            "since: Input should be a valid date",
        ),
    ],
)
def test_a_damaged_file_of_answers_is_refused_and_never_overwritten(cli, text, message):
    Path("answers.json").write_text(text)
    assert message in cli("fit", FILES / "spells-braking.csv", "--answers", "answers.json", status=2).err
    cli("fit", FILES / "spells-braking.csv", "--save-answers", "answers.json", status=2)
    assert Path("answers.json").read_text() == text


def register_of(tmp_path, rows, **options):
    (tmp_path / "register.csv").write_text(HEAD + rows)
    scenario = load_scenario(SMALL)
    return read_register(
        tmp_path / "register.csv", scenario, Today.of(scenario, datetime.date(2027, 1, 4), None), LogOptions(**options)
    )


@pytest.mark.parametrize(
    "row", ["#3,,,,", "Total 1,mode 1,,,2027-02-01", "Total 1,,,,", "North Hill: WTG 01,,,,", "Sum,stage 1,,,"]
)
@pytest.mark.parametrize("others", [("#1", "#2"), ("1-12", "11-2"), ("T01", "T02")])
def test_a_register_loses_no_turbine_to_its_name(tmp_path, others, row):
    fleet = register_of(tmp_path, "".join(f"{name},stage 2,,,\n" for name in others) + row)
    assert [each.name for each in fleet.entries] == [*others, row.partition(",")[0]]


def test_a_total_is_left_out_with_a_doubt_that_can_be_answered_either_way(tmp_path):
    rows = "T1,stage 2,,,\nT2,stage 1,,,\nTotal,,,,\n"
    fleet = register_of(tmp_path, rows)
    assert (len(fleet.entries), fleet.review.doubts[0].values) == (2, {"Total": 1})
    for answer, turbines in zip(fleet.review.doubts[0].answers, (2, 3), strict=True):
        assert len(register_of(tmp_path, rows, **vars(answer.options) | {"strict": True}).entries) == turbines


def test_dates_that_may_be_mistaken_are_refused_or_noted(tmp_path):
    rows = "T1,stage 2,,26-11-23,\nT3,mode 1,,,27-03-25\n"
    with pytest.raises(
        ValueError, match=r'"26-11-23" could be 2023-11-26 or 2026-11-23; pass --date-format year-first'
    ):
        register_of(tmp_path, rows)
    assert [each[2:5:2] for each in register_of(tmp_path, rows, date_format="year-first").entries] == [(6, 0), (0, 12)]
    assert "could be 2026-11-23 or 2023-11-26" in " ".join(register_of(tmp_path, "T1,stage 2,,23.11.26,\n").notes)
    with pytest.raises(ValueError, match="row 2: parts_due is over 10 years after"):
        register_of(tmp_path, "T3,mode 1,,,2072-03-25\n")
    assert "stands to the end" in " ".join(register_of(tmp_path, "T3,mode 1,,,2032-03-25\n").notes)
    assert "1899" not in " ".join(register_of(tmp_path, "T3,mode 1,,,n/a\nT4,stage 2,,2026-06-01,\n").notes)


@pytest.mark.parametrize(("cells", "doubts"), [(["10:02", "64:115", "3:20"], 1), (["10:02", "64:15", "3:20"], 0)])
def test_codes_of_two_parts_are_told_from_times(cells, doubts):
    assert len(fit(orders(np.random.default_rng(0), cells), **PERIOD).doubts) == doubts


@pytest.mark.parametrize("form", ["{} kpl", "{}:30:00", "-", "ei"])
def test_unused_numbers_among_ages_are_doubted_with_a_unit_or_a_word_for_none(form):
    cells = [form.format(number) if number % 2 else str(number) for number in range(2, 14)]
    rows = pd.DataFrame({"age in hours": np.arange(12) * 1000 + 500, "failed": [0, 1] * 6, "muu": cells})
    (doubt,) = fit(rows).doubts
    assert doubt.finding == 'the numbers in "muu" are not used'
    for answer in doubt.answers:
        options = answer.options
        assert fit(rows, columns=options.columns, ignore_columns=options.ignore_columns).doubts == ()


def test_orders_whose_numbers_tell_their_kind_are_offered_by_that_kind():
    rows = orders(np.random.default_rng(0), ["x"]).assign(Art=[f"{'PC'[at % 2]}M-{at}" for at in range(40)])
    with pytest.raises(ValueError, match='Pass --where "Art=CM-#" if'):
        fit(rows, **PERIOD)
    assert fit(rows, **PERIOD, where=["Art=CM-#"]).account.failures == 20
