"""The paper's results beside ours, in words and tables."""

from collections.abc import Callable
from typing import Any

import numpy as np

from baselines.documents import Row
from baselines.kinds.gearbox.paper import published
from baselines.kinds.gearbox.paper.reproduction import Reproduction
from baselines.reporting.text.table import Column, TextTable


def finding(results: Reproduction) -> str:
    distances = [abs(row["match_rate"] - row["paper_match_rate"]) for row in results.match_rates]
    gaps = [row["gap"] for row in results.cost_gaps]
    usual = results.windows[0]
    printed = [row["paper_saving"] for row in results.strategies if row["policy"] in ("algorithm-1", "static-cbm")]
    return (
        f"The {len(distances)} mean match rates are on average {np.mean(distances):.1f} points from the paper's, and "
        f"at most {max(distances):.1f}; scored exactly, its two algorithms cost {min(gaps):.1%} to {max(gaps):.1%} "
        f"more than the optimum. Table 7 is not reproduced: its dynamic rule saves {printed[0]:.0%} and its static one "
        f"{printed[1]:.0%}, where ours save {usual['dynamic_saving']:.0%} and {usual['static_saving']:.0%}. Such an "
        "advantage appears here only with harsher access."
    )


def paper_tables(results: Reproduction) -> list[TextTable]:
    return [
        _match_rates(results, 4, "P1"),
        _match_rates(results, 5, "P2"),
        _gaps(results),
        _strategies(results),
        _windows(results),
        _timing(results),
    ]


def _by_case(rows: list[dict[str, Any]]) -> list[Row]:
    """One row for each inspection cost and lead time, holding the row of each algorithm."""
    cases: dict[tuple[int, str], dict[str, Any]] = {}
    for row in rows:
        case = cases.setdefault(
            (row["inspection_cost"], row["lead"]), {key: row[key] for key in ("inspection_cost", "lead")}
        )
        case[row["policy"]] = row
    return list(cases.values())


def _case_columns(ours: str, printed: str) -> list[Column]:
    def of(policy: str, form: str) -> Callable[[Row], str]:
        return lambda case: form.format_map(case[policy])

    columns = [Column("Inspection,\nlead time", "${inspection_cost:,} {lead}", numeric=False)]
    for number, policy in enumerate(published.ALGORITHMS, start=1):
        columns += [Column(f"Algorithm {number}\nhere", of(policy, ours)), Column("\npaper", of(policy, printed))]
    return columns


def _match_rates(results: Reproduction, number: int, matrix: str) -> TextTable:
    columns = _case_columns(
        "{match_rate:.1f} ({match_range[0]:.0f}-{match_range[1]:.0f})",
        "{paper_match_rate} ({paper_match_range[0]}-{paper_match_range[1]})",
    )
    note = (
        "The mean over 52 weeks, with the range. The paper's wind record and turbine are not available, and our "
        "12-hour weather window was chosen with Tables 4 and 5 in view, so they are not an independent check."
    )
    rows = _by_case([row for row in results.match_rates if row["matrix"] == matrix])
    return TextTable(f"Table {number}: match rates in percent, with {matrix}", columns, rows, [note])


def _gaps(results: Reproduction) -> TextTable:
    note = "Ours are exact. The paper's come from simulation, and a negative gap can only be noise."
    columns = _case_columns("{gap:.2%}", "{paper_gap:.1%}")
    return TextTable("Table 6: cost above the optimum, with P2", columns, _by_case(results.cost_gaps), [note])


def _strategies(results: Reproduction) -> TextTable:
    columns = [Column("\nStrategy", "{policy}", numeric=False)]
    forms = (("Failures", ".2f", ".2f"), ("Repairs", ".2f", ".1f"), ("$/kWh", ".4f", ".4f"), ("Saving", ".1%", ".0%"))
    for key, (heading, ours, printed) in zip(published.STRATEGY_KEYS, forms, strict=True):
        columns += [Column(f"{heading}\nhere", f"{{{key}:{ours}}}"), Column("\npaper", f"{{paper_{key}:{printed}}}")]
    note = (
        "Failures and preventive repairs are per year, and the rules use a constant gain. On this wind, weather "
        "seldom holds a repair up for long, so static CBM loses little by ignoring it."
    )
    return TextTable("Table 7: four strategies", columns, results.strategies, [note])


def _windows(results: Reproduction) -> TextTable:
    columns = [
        Column("Weather window\nhours", "{window_hours}"),
        Column("Saving of\nalgorithm-1", "{dynamic_saving:.1%}"),
        Column("Saving of\nstatic-cbm", "{static_saving:.1%}"),
    ]
    note = "A job needs this many hours within its limits, and the default is 12. Savings are against scheduled."
    return TextTable("Table 7's savings with harsher access", columns, results.windows, [note])


def _timing(results: Reproduction) -> TextTable:
    columns = [
        Column("\nPolicy", "{policy}", numeric=False),
        Column("Rules\nseconds", "{seconds:.3f}"),
        Column("Optimum\nseconds", "{optimum_seconds:.3f}"),
        Column("Time saved\nhere", "{time_saving:z.0%}"),
        Column("\npaper", "{paper_time_saving:.0%}"),
    ]
    note = (
        f"To build the policy and decide for {published.TURBINES} turbines in every week of the life. The paper's "
        "saving is against a slower method for the optimum than ours."
    )
    return TextTable("Section 5.2: computing time", columns, results.timing, [note])
