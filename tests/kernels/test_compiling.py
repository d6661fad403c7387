import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import roadflow.kernels

SCRIPT = """
import signal, threading
import numpy as np
from roadflow.kernels.graphs.graph import link, trace_faces

graph, _ = link(200_001, np.arange(200_000), np.arange(200_000) + 1)
trace_faces(graph)
signal.signal(signal.SIGINT, signal.default_int_handler)
for attempt in range(20):
    try:
        threading.Timer(0.002, signal.raise_signal, [signal.SIGINT]).start()
        while True:
            trace_faces(graph)
    except KeyboardInterrupt:
        print("stopped")
"""


def test_ctrl_c_in_a_kernel_is_a_keyboard_interrupt():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stdout.count("stopped")) == (0, 20), done.stderr


CALLER = """
from roadflow.kernels.answer import answer
from roadflow.kernels.compiling import compiled

@compiled
def ask():
    return answer()
"""
PART = """
from roadflow.kernels.compiling import part

@part
def answer():
    return {}
"""
ASK = """
from roadflow.kernels.caller import ask
print(ask(), len(ask.dispatcher.stats.cache_hits))
"""


@pytest.fixture
def package(tmp_path):
    """A copy of the kernels, with one more whose part is in another file."""
    folder = tmp_path / "roadflow" / "kernels"
    source = Path(roadflow.kernels.__file__).parent
    shutil.copytree(source, folder, ignore=shutil.ignore_patterns("__pycache__"))
    (folder.parent / "__init__.py").touch()
    (folder / "caller.py").write_text(CALLER)
    (folder / "answer.py").write_text(PART.format(1))
    return folder


def answer_and_cache_hits(package, **variables):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command, options = [sys.executable, "-B", "-c", ASK], {"cwd": package.parents[1], "text": True}
    return subprocess.check_output(command, env=inherited | variables, **options).split()


def test_a_change_to_a_part_in_another_file_is_run_by_the_next_process(package):
    assert answer_and_cache_hits(package) == ["1", "0"]
    assert answer_and_cache_hits(package) == ["1", "1"]
    (package / "answer.py").write_text(PART.format(2))
    assert answer_and_cache_hits(package) == ["2", "0"]


def test_kernels_run_where_nothing_can_be_written(package):
    # A file in a folder's place stops even an administrator from writing there.
    (blocked := package / "__pycache__").touch()
    nowhere = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked)}
    assert answer_and_cache_hits(package, **nowhere) == ["1", "0"]


FROM_THE_END = """
import numpy as np
from roadflow.kernels.compiling import compiled

@compiled
def ends(table, at):
    return table[0][-1], table[0, at]

print(*ends(np.array([[4, 5, 6]]), 1))
try:
    ends(np.array([[4, 5, 6]]), -1)
except IndexError:
    print("refused")
"""


def test_only_a_literal_index_counts_from_the_end(package):
    (package / "ends.py").write_text(FROM_THE_END)
    command = [sys.executable, "-B", "-c", "import roadflow.kernels.ends"]
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    said = subprocess.check_output(command, env=checked, cwd=package.parents[1], text=True)
    assert said.split() == ["6", "5", "refused"]
