"""A policy's losses in words and tables."""

from baselines.reporting.findings import Findings
from baselines.reporting.picture import Picture
from baselines.reporting.text.comparison import in_money
from baselines.reporting.text.scenario import describe
from baselines.reporting.text.table import Basis, Column, TextTable
from baselines.scoring.losses import Losses, PartLoss
from baselines.scoring.score import Score
from wind_om_env.scenario.money import money, symbol


def losses_findings(losses: Losses) -> Findings:
    def pictures() -> list[Picture]:
        from baselines.reporting.figures.costs import costs_picture
        from baselines.reporting.figures.studies import losses_picture

        if losses.months:
            return [losses_picture(losses)]
        return [costs_picture("Where the money goes", "The expected cost.", {losses.name: losses.score}, currency)]

    scenario = losses.problem.scenario
    currency = scenario.currency
    finding = _finding(losses.name, losses.score, currency)
    blocks: list[TextTable | str] = [finding, "", *_tables(losses), *_parts_tables(losses)]
    title = f"{losses.name} on {scenario.name}"
    return Findings(scenario, losses, blocks, title=title, finding=finding, pictures=pictures)


def _finding(name: str, score: Score, currency: str) -> str:
    sentences = [f"{name} costs {in_money(score, currency)}, {score.gap:.2%} above {score.gap_is_to}."]
    if score.interval is None:
        sentences.append("This is exact.")
    else:
        basis = Basis.of(score.discount_rate, score.years)
        low, high = (money(cost / basis.divisor, currency) for cost in score.interval)
        sentences.append(f"This is an estimate, with a 95% interval of {low} to {high} {basis.words}.")
    if score.retired:
        sentences.append(f"On average {score.retired:.2f} turbines are retired early.")
    return " ".join([*sentences, f"It was played on {score.played_on}."])


def _tables(losses: Losses) -> list[TextTable]:
    if not (losses.decisions and losses.regret):
        return []
    scenario = losses.problem.scenario
    basis = Basis.of(scenario.discount_rate, losses.score.years)
    amounts = (
        Column(f"Lost, {symbol(scenario.currency)}\n{basis.words}", lambda row: f"{row.regret / basis.divisor:,.0f}"),
        Column("\nShare", "{share:.0%}"),
    )
    decisions = (
        Column("\nIt chose", "{action}", numeric=False),
        Column("\nThe best was", "{best_action}", numeric=False),
        *amounts,
        Column("Worst\nmonth", "{worst_month}", numeric=False),
    )
    notes = ["Lost: what those decisions cost beyond the best ones (their regret), on average over the life."]
    if any(row.action == row.best_action for row in losses.decisions):
        notes.append("A row whose two actions are the same is the margin by which the optimum is uncertain.")
    last_share = (losses.last_year_regret or 0) / losses.regret
    last_year = f"The last year of the life accounts for {last_share:.0%} of the loss."
    months = (Column("\nMonth", "{month}", numeric=False), *amounts)
    return [
        TextTable(f"Which decisions lose money on {describe(scenario)}", decisions, losses.decisions, notes),
        TextTable("In which season", months, losses.months, [last_year, *losses.problem.notes()]),
    ]


def _parts_tables(losses: Losses) -> list[TextTable]:
    if not losses.parts or (losses.name == losses.against and not losses.problem.assumed):
        return []
    scenario = losses.problem.scenario
    basis = Basis.of(scenario.discount_rate, losses.score.years)

    def loss(row: PartLoss) -> str:
        return f"{row.loss / basis.divisor:+,.0f} ±{(row.interval[1] - row.loss) / basis.divisor:,.0f}"

    columns = (
        Column("Part", "{part}", numeric=False),
        Column("This policy", lambda row: f"{row.cost / basis.divisor:,.0f}"),
        Column(f"{losses.against}", lambda row: f"{row.best_cost / basis.divisor:,.0f}"),
        Column("Lost", loss),
    )
    notes = [
        f"In {symbol(scenario.currency)} {basis.words}. Both played the same lives, and ± is the 95% interval.",
        "A part can be dearer for a good reason, as planned repairs are if they spare failures.",
    ]
    return [TextTable(f"Where it loses against {losses.against}", columns, losses.parts, notes)]
