"""Slips of the hand in a scenario's file: those that TOML refuses, and those that it reads as something else."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Any

#: Spaces, marks of format and quotation marks that a word processor puts in.
_UNSEEN = ("Zs", "Cf", "Pi", "Pf")
#: A slip of three digits makes an amount a thousand times too small, and jobs differ by less than this.
_OUT_OF_PROPORTION = 200
_cost = attrgetter("cost")
_VALUE = r"(?<=[=\[ ])"
#: Each spelling, with what to write in its place.
_REWRITES: dict[str, Callable[[re.Match[str]], str]] = {
    _VALUE + r"(\d*[.,]?\d+) ?%": lambda found: f"{float(found[1].replace(',', '.')) / 100:g}",
    r"(?<==) *[1-9]\d{0,2}(?:[,.'\s]\d{3})+(?=\s*(?:[#,}]|$))": lambda found: re.sub(r"\D", "", found[0]),
    r"(?<==) *\d+,\d+": lambda found: found[0].strip().replace(",", "."),
    _VALUE + r"\.\d+": lambda found: f"0{found[0]}",
    _VALUE + r"\d+\.(?!\d)": lambda found: f"{found[0]}0",
}


class Grouped(float):
    """A number such as 120.000, whose point may have been meant to mark thousands."""


def as_float(spelling: str) -> float:
    return Grouped(spelling) if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", spelling) else float(spelling)


def advice_on(text: str, complaint: str) -> str:
    """The line that the parser complains of, and what to write if that is plain."""
    lines = text.split("\n")
    place = re.search(r"at line (\d+)", complaint)
    line = lines[int(place[1]) - 1 if place else -1][:200]
    quoted = f'. The line is "{line.strip()}"' if line.strip() else ""
    for pattern, rewrite in _REWRITES.items():
        if found := re.search(pattern, line):
            return f"{quoted}; write {rewrite(found)} in place of {found[0].strip()}"
    if odd := next((each for each in line if not each.isascii() and unicodedata.category(each) in _UNSEEN), None):
        return f"{quoted}; it holds a {unicodedata.name(odd).lower()}, so type the line again with plain characters"
    return quoted


def grouped_amounts(keys: Any, place: str = "") -> Iterator[str]:
    """A doubt for each sum of money with exactly three decimals."""
    for entry in keys if isinstance(keys, list) else ():
        yield from grouped_amounts(entry, f"{place}{entry.get('name')}." if isinstance(entry, dict) else place)
    for key, value in keys.items() if isinstance(keys, dict) else ():
        if isinstance(value, Grouped) and (key.endswith("cost") or place == "fixed."):
            yield (
                f"{place}{key} = {value:.3f} is read as about {value:.0f}. "
                f"If the point marks thousands, write {1000 * value:.0f}."
            )
        yield from grouped_amounts(value, f"{place}{key}.")


def out_of_proportion(what: str, amount: float, other: str, other_amount: float) -> list[str]:
    """A doubt if an amount that should be of the other's size, or above it, is a tiny share of it."""
    if not 0 < _OUT_OF_PROPORTION * amount < other_amount:
        return []
    return [f"{what} is {amount:,g}, which is out of all proportion to the {other_amount:,.0f} of {other}. Check both."]


def odd_jobs(failures: Sequence[Any], repairs: Sequence[Any], owner: str = "") -> list[str]:
    """The dearest failure and the dearest repair are the same work, more or less."""
    if not repairs:
        return []
    less, more = sorted((max(jobs, key=_cost) for jobs in (failures, repairs)), key=_cost)
    return out_of_proportion(f'The cost of "{less.name}"{owner}', less.cost, f'"{more.name}"', more.cost)
