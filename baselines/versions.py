"""The versions that made a result."""

import platform
from importlib.metadata import version

import wind_om_env


def versions(*extra: str) -> dict[str, str]:
    libraries = {name: version(name) for name in ("gymnasium", "numpy", "numba", *extra)}
    return {"wind-om": wind_om_env.__version__, **libraries, "python": platform.python_version()}
