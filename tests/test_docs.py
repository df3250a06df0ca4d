"""Every block of code in the manual runs as it stands, and a `print` prints what its comment says."""

import re
import runpy
import shlex

import pytest
from support import ROOT

PAGES = [ROOT / "docs/your-agent.md", ROOT / "docs/guide.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs_from_top_to_bottom(page, cli, capsys):
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.S):
        if language == "python":
            capsys.readouterr()
            exec(block, {})
            printed = capsys.readouterr().out.splitlines()
            assert all(line in printed for line in re.findall(r"^print\(.*\)  # (.*)$", block, re.M)), printed
        elif language == "sh":
            for program, *arguments in (shlex.split(line, comments=True) for line in block.splitlines()):
                if program == "wind-om":
                    printed = cli(*arguments).out.splitlines()
                elif program == "python":
                    runpy.run_path(str(ROOT / arguments[0]), run_name="__main__")
        elif language == "text":
            assert " ".join(block.split()) in " ".join(" ".join(printed).split())
