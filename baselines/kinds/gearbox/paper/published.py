"""Inputs and printed results of Byon (2013), IIE Transactions 45(11), doi:10.1080/0740817X.2012.726819.

The results are here only to be shown beside ours. Nothing is computed from them.
"""

#: Eqs. 21 and 22.
MATRICES = {
    "P1": [
        [0.93, 0.04, 0.029, 0.001, 0, 0, 0, 0],
        [0, 0.95, 0.03, 0.002, 0.001, 0.008, 0.001, 0.008],
        [0, 0, 0.96, 0.004, 0.003, 0.016, 0.002, 0.015],
    ],
    "P2": [
        [0.95, 0.04, 0.005, 0.004, 0.001, 0, 0, 0],
        [0, 0.95, 0.03, 0.006, 0.001, 0.007, 0.002, 0.004],
        [0, 0, 0.96, 0.01, 0.002, 0.015, 0.003, 0.01],
    ],
}
#: Table 3, in weeks for each failure mode.
LEADS = {"short": (0, 0, 1, 1, 2), "medium": (1, 2, 6, 6, 6), "long": (2, 5, 10, 10, 10)}
INSPECTION_COSTS = (313, 1923, 3846)
ALGORITHMS = ("algorithm-1", "algorithm-2")

#: Tables 4 and 5, in percent: the mean, lowest and highest, for each algorithm's short, medium and long lead times.
MATCH_RATES = {
    ("P1", 313): ((95, 86, 100), (96, 81, 100), (98, 88, 100), (95, 82, 100), (96, 83, 100), (98, 88, 100)),
    ("P1", 1923): ((92, 79, 98), (94, 84, 100), (96, 87, 100), (93, 82, 98), (93, 79, 100), (95, 79, 100)),
    ("P1", 3846): ((88, 70, 97), (92, 85, 98), (93, 86, 99), (90, 77, 97), (92, 83, 98), (92, 78, 99)),
    ("P2", 313): ((94, 85, 100), (95, 81, 100), (98, 84, 100), (95, 90, 100), (96, 82, 100), (98, 84, 100)),
    ("P2", 1923): ((88, 70, 98), (94, 84, 100), (95, 87, 100), (90, 78, 98), (94, 86, 100), (96, 87, 100)),
    ("P2", 3846): ((85, 50, 97), (90, 80, 98), (93, 81, 99), (87, 65, 97), (91, 80, 98), (93, 81, 99)),
}
#: Table 6, in the same order. It has P2 only.
COST_GAPS = {
    ("P2", 313): (0.001, 0.001, -0.003, 0.001, -0.002, 0.003),
    ("P2", 1923): (-0.004, 0.002, 0.003, 0.003, 0.001, 0.003),
    ("P2", 3846): (0.003, -0.002, 0.001, -0.001, -0.002, -0.004),
}
#: Table 7.
STRATEGY_KEYS = ("failures_per_year", "preventive_repairs_per_year", "cost_per_kwh", "saving")
STRATEGIES = {
    "scheduled": (0.77, 2.0, 0.0083, 0.0),
    "algorithm-1": (0.42, 1.1, 0.0064, 0.23),
    "algorithm-2": (0.42, 1.1, 0.0063, 0.24),
    "static-cbm": (0.43, 1.3, 0.0073, 0.12),
}
#: Section 5.2, for 100 turbines.
TIME_SAVING = 0.98
TURBINES = 100


def table_column(policy: str, lead: str) -> int:
    return ALGORITHMS.index(policy) * len(LEADS) + list(LEADS).index(lead)
