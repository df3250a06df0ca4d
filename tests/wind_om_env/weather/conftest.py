import pytest

from wind_om_env import read_wind


@pytest.fixture
def read(tmp_path):
    def read(content, reader=read_wind, **options):
        (tmp_path / "wind.dat").write_bytes(content.encode() if isinstance(content, str) else content)
        return reader(tmp_path / "wind.dat", **options)

    return read
