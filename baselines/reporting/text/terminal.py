"""Tables and messages in a terminal. Every string is shown as text, never read as markup."""

import textwrap

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from baselines.reporting.text.table import TextTable
from wind_om_env.tables.text import printable

_NARROWEST_TEXT = 14


def show(*tables: TextTable) -> None:
    for index, table in enumerate(tables):
        print(end=("\n" if index else ""))
        _show(table)


def _show(table: TextTable) -> None:
    console = Console()
    cells = table.cells()
    widths = [
        max(map(cell_len, [*column.heading.split("\n"), *(row[index] for row in cells)]))
        for index, column in enumerate(table.columns)
    ]
    roomy = sum(widths) + 2 * len(widths) <= console.width
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, int(roomy)))
    for column in table.columns:
        justify = "right" if column.numeric else "left"
        heading = Text("\n".join(map(printable, column.heading.split("\n"))))
        grid.add_column(heading, justify=justify, no_wrap=column.numeric, overflow="fold")  # type: ignore[arg-type]
    for row in cells:
        grid.add_row(*map(Text, row))

    # A number is never cut short: on a narrow screen long names fold, and then the table overflows.
    least = (
        width if column.numeric else min(width, _NARROWEST_TEXT)
        for column, width in zip(table.columns, widths, strict=True)
    )
    console.print(Text(printable(table.title), style="bold"), end="\n\n")
    Console(width=max(console.width, sum(least) + len(widths) - 1)).print(grid)
    if table.notes:
        console.print()
    for note in table.notes:
        console.print(Text(printable(note), style="dim"))


def say(*lines: str) -> None:
    """Long lines wrap between words on a screen, and stay whole in a pipe."""
    console = Console()
    for line in map(printable, lines):
        print(
            textwrap.fill(line, console.width, break_long_words=False, break_on_hyphens=False)
            if console.is_terminal
            else line
        )
