import subprocess
import sys

import pytest

from baselines.cache import cached


def test_a_damaged_result_that_is_still_json_is_worked_out_again(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert [cached("sum", list[int], lambda each=each: [each]) for each in (1, 2)] == [[1], [1]]
    (path,) = tmp_path.glob("wind-om/sum-*")
    path.write_bytes(path.read_bytes().replace(b"[1]", b"[9]"))
    assert cached("sum", list[int], lambda: [3]) == [3]


@pytest.mark.parametrize("folder", ["", "relative"])
def test_with_no_home_a_result_is_kept_in_memory(tmp_path, monkeypatch, folder):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", folder)
    monkeypatch.delenv("HOME")
    monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    assert [cached(f"homeless-{folder}", int, lambda each=each: each) for each in (1, 2)] == [1, 1]
    assert not list(tmp_path.iterdir())


def test_threads_still_work_after_the_main_one_has_ended():
    program = """
import threading
from baselines.progress import Threads
def late():
    threading.main_thread().join()
    with Threads(2) as pool:
        print(sum(pool.map(abs, [-1, -2])))
threading.Thread(target=late).start()
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "3\n"
