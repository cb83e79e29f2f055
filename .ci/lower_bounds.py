"""Print a pip constraint for the lower bound of each dependency, extras included."""

import re
import sys
import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for tools in ("lint", "docs", "browser"):  # which run only in their newest versions
    del extras[tools]

for requirement in sorted({*project["dependencies"], *chain(*extras.values())}):
    if bound := re.match(r"([\w.-]+)[^;]*?>=\s*([\w.]+)[^;]*(;.*)?", requirement):
        print(f"{bound[1]}=={bound[2]}{bound[3] or ''}")
    elif not requirement.startswith(f"{project['name']}["):
        sys.exit(f"{requirement!r} has no lower bound to test. Give it one with >=.")
