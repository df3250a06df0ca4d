"""Print, as pip constraints, the lowest version of each dependency that pyproject.toml declares."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
for requirements in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in requirements:
        if ">=" in requirement:
            print(re.sub(r"(\[.*\])?>=", "==", requirement))  # A constraint may have no extras.
