"""Questions at a real terminal."""

import json
import os
import select
import subprocess
import sys
import time

import pytest
from support import REFERENCE

pty = pytest.importorskip("pty")
FIT = ["fit", REFERENCE / "doubts/spells-braking.csv", "--since", "2020-01-01", "--until", "2024-01-01", "--json"]
AGES = [
    "fit",
    REFERENCE / "doubts/ages-bearings.csv",
    "--log-column",
    "age=hours",
    "--log-column",
    "failed=event",
    "--json",
]
CTRL_C = b"\x03"
#: It makes the terminal the process's own, so that Ctrl-C reaches it, even if our parent ignores or blocks that.
PROGRAM = """
import fcntl, signal, termios
fcntl.ioctl(0, termios.TIOCSCTTY, 0)
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
from baselines.cli import main
main()
"""


def converse(folder, arguments, *replies):
    """Each reply is typed once a prompt shows. Returns the status, the screen, and any document."""
    # Both ends stay open until the command has ended, since closing them would hang it up.
    ours, theirs = pty.openpty()
    command = [sys.executable, "-c", PROGRAM, *map(str, arguments)]
    process = subprocess.Popen(
        command, stdin=theirs, stderr=theirs, stdout=subprocess.PIPE, cwd=folder, start_new_session=True
    )
    screen, typed, last_typed = b"", [], time.monotonic()
    deadline = last_typed + 300
    try:
        while (is_running := process.poll() is None) or select.select([ours], [], [], 0.2)[0]:
            assert time.monotonic() < deadline, screen
            if select.select([ours], [], [], 0.05)[0]:
                screen += os.read(ours, 4096)
            if screen.count(b"a letter: ") > len(typed):
                typed.append(replies[len(typed)])
                os.write(ours, typed[-1])
                last_typed = time.monotonic()
            elif is_running and typed == [CTRL_C] and time.monotonic() > last_typed + 20:
                # Python acts on an interrupt that comes just before a read only when that read ends.
                os.write(ours, CTRL_C)
                last_typed = time.monotonic()
    finally:
        process.kill()
        out = process.communicate()[0]
        os.close(ours)
        os.close(theirs)
    assert typed == list(replies), screen
    return process.returncode, screen.decode(), out and json.loads(out)


def test_an_answer_is_used_and_saved_and_a_wrong_one_is_asked_again(tmp_path, cli):
    status, screen, found = converse(
        tmp_path, [*FIT, "--save-answers", "answers.json"], b"99\n", b"\n", b"fault brake\n"
    )
    assert (status, found["account"]["failures"], found["doubts"]) == (0, 5, [])
    assert 'Going on with --where "Brake state=Fault brake"' in screen
    assert cli(*FIT[:2], "--answers", "answers.json", "--json").json == found


def test_values_are_chosen_by_their_numbers(tmp_path, cli):
    counts = list(cli(*FIT).json["doubts"][0]["values"].values())
    assert converse(tmp_path, FIT, b"1, 3\n")[2]["account"]["failures"] == counts[0] + counts[2]


def test_a_letter_gives_a_column_its_role(tmp_path):
    assert converse(tmp_path, AGES, b"a\n")[2]["account"]["turbines"] == 53


def test_the_end_of_input_leaves_the_doubt_open(tmp_path):
    status, screen, found = converse(tmp_path, FIT, b"\x04")
    assert (status, found["account"]["failures"], len(found["doubts"])) == (0, 24, 1)
    assert "Warning:" in screen
    assert converse(tmp_path, [*FIT, "--strict"], b"\x04")[::2] == (2, b"")


def test_an_interrupt_stops_with_nothing_written(tmp_path):
    status, screen, found = converse(tmp_path, [*FIT, "--out", "fitted.toml", "--save-answers", "answers.json"], CTRL_C)
    assert (status, found, list(tmp_path.iterdir())) == (130, b"", []), screen
    assert "Traceback" not in screen
