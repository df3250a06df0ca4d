"""The parts into which every cost is split. Environments, solvers and budgets all keep their money in these fields."""

from wind_om_env.arrays import Record
from wind_om_env.model.compiled import kernel

COST_PARTS = ("inspection_cost", "preventive_cost", "corrective_cost", "lost_revenue")
#: Their places, where they are the columns of an array.
INSPECTION, PREVENTIVE, CORRECTIVE, LOST = range(len(COST_PARTS))
#: The first fields of any record that holds money: the cost, and then its parts.
LEDGER = tuple((name, "f8") for name in ("cost", *COST_PARTS))


@kernel
def total_cost(ledger: Record) -> float:
    return ledger.inspection_cost + ledger.preventive_cost + ledger.corrective_cost + ledger.lost_revenue


@kernel
def clear_costs(ledger: Record) -> None:
    ledger.cost = ledger.inspection_cost = ledger.preventive_cost = ledger.corrective_cost = ledger.lost_revenue = 0.0


@kernel
def add_costs(ledger: Record, more: Record) -> None:
    ledger.inspection_cost += more.inspection_cost
    ledger.preventive_cost += more.preventive_cost
    ledger.corrective_cost += more.corrective_cost
    ledger.lost_revenue += more.lost_revenue
