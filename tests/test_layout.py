"""The source stays easy to find one's way in."""

import re
from collections import Counter
from graphlib import TopologicalSorter

import grimp
from support import ROOT

from baselines.problem.table import KINDS

SOURCES = [path for package in ("baselines", "wind_om_env") for path in (ROOT / package).rglob("*.py")]


def test_no_files_import_each_other_in_a_circle():
    graph = grimp.build_graph("baselines", "wind_om_env", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_a_public_class_has_a_name_of_its_own():
    names = Counter(
        name for path in SOURCES for name in re.findall(r"^class ([A-Z]\w*)", path.read_text("utf-8"), re.M)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_a_problem_has_few_ancestors():
    assert max(len(kind.__mro__) for kind in KINDS) <= 12
