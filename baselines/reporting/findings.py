"""What a command has found, ready for a terminal, a document or a page; and the commands that only some kinds have."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from baselines.documents import Row
from baselines.fitting.doubts import Review
from baselines.fitting.events import LogOptions
from baselines.problem.interface import Problem
from baselines.progress import Progress
from baselines.reporting.advice import Question
from baselines.reporting.picture import Picture
from baselines.reporting.text.table import TextTable
from baselines.scoring.rows import Comparison


class Summary(NamedTuple):
    """The first screen of a plan's page."""

    plan: list[str]
    sensitivity: TextTable
    assumptions: list[str]
    costs: TextTable | None = None


@dataclass(frozen=True)
class Findings:
    scenario: Any
    #: For JSON, for a terminal, and for CSV. A page shows the tables among the blocks.
    document: Any = None
    blocks: Sequence[TextTable | str] = ()
    rows: Sequence[Any] = ()
    title: str = ""
    finding: str = ""
    lead: Sequence[str] = ()
    summary: Summary | None = None
    #: For a page whose first screen is these tables beside its first picture.
    front: Sequence[TextTable] = ()
    assumptions: Sequence[str] = ()
    #: For the second sheet of a workbook.
    cover: Row | None = None
    #: A function, since drawing needs Matplotlib. The first is the command's own figure.
    pictures: Callable[[], Sequence[Picture]] = tuple
    #: That of any list or register that it rests on.
    review: Review = field(default_factory=Review)


class ServesAnalysts(Problem):
    """Its scenario can be written as a file, fitted to failures, and shown on a page."""

    @abstractmethod
    def scenario_tables(self) -> list[TextTable]:
        """All the numbers of its scenario, for the end of a page."""

    @abstractmethod
    def scenario_file(self, folder: Path, remarks: Sequence[str] = ()) -> str:
        """The scenario as a commented file, which is to be saved in `folder`."""

    @abstractmethod
    def plan(self, comparison: Comparison, progress: Progress) -> Findings:
        """The finding, summary and pictures of a comparison's page."""

    @abstractmethod
    def fit(self, source: Any, options: LogOptions, prior_weeks: float, progress: Progress) -> Any:
        """A record with the fitted `scenario`."""

    @abstractmethod
    def fit_findings(self, fit: Any) -> Findings: ...


class Advises(Problem):
    """One turbine, for which the optimum says what to do this week, and what information is worth."""

    #: The fields of a `Question` that it takes, beside the date and the year.
    advice_options: ClassVar[tuple[str, ...]]

    @abstractmethod
    def advise(self, question: Question, progress: Progress) -> Findings: ...

    @abstractmethod
    def worth(self, discount_rate: float | None, progress: Progress) -> Findings: ...
