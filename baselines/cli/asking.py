"""Doubts about a list or a register: asked at a terminal, warned of elsewhere, and answered from a file."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from string import ascii_lowercase
from typing import NamedTuple

from baselines.cli.feedback import tell
from baselines.cli.outputs import save
from baselines.documents import fields_of
from baselines.fitting.answers import SavedAnswers, answers_text, read_answers
from baselines.fitting.doubts import Answer, Doubt, DoubtError, counted, merged
from baselines.fitting.events import LogOptions
from baselines.reporting.findings import Findings
from wind_om_env.tables.text import key_of, printable

_SHOWN = 30


class AnswerFiles(NamedTuple):
    #: "list" or "register".
    table: str
    source: Path | None
    target: Path | None

    def saved(self) -> SavedAnswers:
        """It also refuses a target that holds something else."""
        if self.target and self.target.is_file() and self.target.stat().st_size:
            try:
                read_answers(self.target)
            except ValueError:
                raise ValueError(f"{self.target} holds no answers, and is left as it is; choose another name") from None
        saved = read_answers(self.source) if self.source else SavedAnswers(self.table, LogOptions())
        if saved.table != self.table:
            raise ValueError(f"{self.source}: its answers are for a {saved.table}, and this is a {self.table}")
        return saved

    def kept(self) -> str | None:
        """The source, which only the target may replace."""
        is_renewed = self.source and self.target and self.source.resolve() == self.target.resolve()
        return None if is_renewed or self.source is None else str(self.source)


def settled(
    find: Callable[[LogOptions], Findings], options: LogOptions, files: AnswerFiles, base: str | None = None
) -> Findings:
    """The findings once all that can be asked is answered. Their document gains the `doubts` that are left."""
    options = merged(files.saved().options, options)
    findings = None
    while findings is None and all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        try:
            findings = find(replace(options, strict=True))
        except DoubtError as error:
            if (answer := _asked(error.doubts[0])) is None:
                break
            tell(f"Going on with {Answer('', answer).text}")
            options = merged(options, answer)
    findings = findings or find(options)
    for doubt in findings.review.doubts:
        tell(f"Warning: {doubt}.")
    if files.target:
        save(files.target, answers_text(SavedAnswers(files.table, options, base), findings.review))
    return replace(findings, document=fields_of(findings.document) | {"doubts": findings.review.doubts})


def _asked(doubt: Doubt) -> LogOptions | None:
    """None at the end of input."""
    from wind_om_env.tables.table import is_number  # It needs pandas.

    values = list(doubt.values)[:_SHOWN]
    # Numbers for values that are numbers themselves would be mistaken for them.
    labels = {} if any(map(is_number, values)) else {str(at): value for at, value in enumerate(values, 1)}
    alone = [doubt.selection.of([value]) for value in doubt.values] if doubt.selection else []
    choices = dict(zip(ascii_lowercase, (each for each in doubt.answers if each.options not in alone), strict=False))
    tell(f"{doubt.finding[0].upper()}{doubt.finding[1:]}:")
    for at, value in enumerate(values, 1):
        tell(f'{at if labels and doubt.selection else "":>4}  "{value:.80}" ({doubt.values[value]:,})')
    if more := len(doubt.values) - len(values):
        tell(f"      and {more:,} more")
    for name, own in doubt.others.items():
        tell(f'"{name:.40}" has groups too: {counted(own, 4)}')
    for letter, answer in choices.items():
        tell(f"{letter:>4}  {answer.meaning[0].upper()}{answer.meaning[1:]}: {answer.text:.200}")
    prompt = "Type a letter: "
    if doubt.selection:
        what = "their numbers" if labels else "them"
        prompt = f"{doubt.selection.question} Type {what} with commas between, or a letter: "
    known = {key_of(value): value for value in doubt.values} | labels if doubt.selection else {}
    while True:
        print(printable(prompt), end="", file=sys.stderr, flush=True)
        if not (line := sys.stdin.readline()):
            tell("")
            return None
        typed = [key_of(line)] if key_of(line) in known else list(map(key_of, line.split(",")))
        if key_of(line) in choices:
            return choices[key_of(line)].options
        if doubt.selection and line.strip() and all(each in known for each in typed):
            return doubt.selection.of([known[each] for each in typed])
        tell("That is none of these. Ctrl-D leaves the doubt open, and Ctrl-C stops.")
