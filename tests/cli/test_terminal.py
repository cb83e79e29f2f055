"""The command as a process: how soon it answers, and how it stops."""

import subprocess
import sys

from running import QUICK, command, save

INTERRUPTED_IMPORT = """
import runpy, sys

class Interrupt:
    def find_spec(self, name, *_):
        if name == "numpy":
            raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupt())
runpy.run_module("skstablefs", run_name="__main__")
"""


def interrupted(*words):
    """Run the command, with Ctrl-C pressed as soon as it imports NumPy."""
    arguments = [sys.executable, "-c", INTERRUPTED_IMPORT, "markers", *words]
    return subprocess.run(arguments, capture_output=True, text=True, check=False)


def test_ctrl_c_during_the_imports_gives_no_traceback():
    ended = interrupted("--demo")
    assert (ended.returncode, ended.stderr) == (130, "Interrupted.\n")


def test_the_help_and_a_mistyped_flag_wait_for_no_library():
    assert interrupted("--help").returncode == 0
    assert "there is no flag --lable" in interrupted("a.csv", "--lable", "y").stderr


def test_a_flag_that_is_given_twice_keeps_the_last(capsys):
    table = save("class,p1\na,1.5\na,2\nb,3\nb,4\n")
    assert command(table, "--label", "kind", "--label", "class", *QUICK) == 0
    assert "--label was given twice, and only class counts" in capsys.readouterr().err
