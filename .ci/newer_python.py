"""Print the path of the newest installed Python, if it is newer than this one."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

# Prereleases and free-threaded builds often lack wheels, so they print nothing.
PROBE = """
import ensurepip, sys, sysconfig
if sys.version_info[3] == "final" and not sysconfig.get_config_var("Py_GIL_DISABLED"):
    print(*sys.version_info[:3])
"""


def output(*command: str | Path) -> str:
    """Return nothing for a failure, as of a pyenv shim whose version is not active."""
    done = subprocess.run(command, capture_output=True, text=True)
    return "" if done.returncode else done.stdout.strip()


folders = [Path(folder) for folder in os.get_exec_path()]
if shutil.which("pyenv"):
    folders += Path(output("pyenv", "root")).glob("versions/*/bin")
found = [
    (tuple(map(int, output(path, "-c", PROBE).split())), path)
    for folder in folders
    for path in folder.glob("python3.*")
    if re.fullmatch(r"python3\.\d+", path.name) and os.access(path, os.X_OK)
]
version, path = max(found, default=((), None))
if version[:2] > sys.version_info[:2]:
    print(path)
