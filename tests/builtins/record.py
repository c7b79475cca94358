#!/usr/bin/env python3
"""Records what SWI-Prolog makes of the goals in tests/builtins/*.txt, or in the files named.

A case is a line `?- Goal.` and the line after it, which is `=  Outcome` as recorded here, or
`!  Outcome` where nabla differs on purpose. Those are written by us, and are left alone.
To add a case, write its goal and run this script.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
LIBRARIES = "use_module(library(dcg/basics)), use_module(library(dcg/high_order))"


def outcomes(goals: list[str]) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "goals.txt").write_text("".join(goal + "\n" for goal in goals), encoding="utf-8")
        command = ["swipl", "-q", "-g", LIBRARIES, "-g", "show_all", "-t", "halt", str(HERE / "show.pl")]
        run = subprocess.run(command, cwd=folder, input="", capture_output=True, encoding="utf-8", timeout=120)
    lines = run.stdout.split("\n")[:-1]
    if len(lines) != len(goals):
        sys.exit(f"{len(lines)} outcomes for {len(goals)} goals, the last {lines[-1:]}\n{run.stderr}")
    return lines


def record(path: Path) -> None:
    lines = [line for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith("=  ")]
    following = [*lines[1:], ""]
    asked = [i for i, line in enumerate(lines) if line.startswith("?- ") and not following[i].startswith("!  ")]
    for index, outcome in zip(asked, outcomes([lines[index][3:] for index in asked])):
        lines[index] += "\n=  " + outcome
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(map(str, HERE.glob("*.txt"))):
        record(Path(name))
