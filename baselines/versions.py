"""The versions that made a result."""

import platform
from importlib.metadata import version


def versions(*extra: str) -> dict[str, str]:
    packages = ("wind-om", "gymnasium", "numpy", "numba", *extra)
    return {package: version(package) for package in packages} | {"python": platform.python_version()}
