"""Fuzz the targets that are named, or all, one after another. A find ends with a non-zero exit.

A find is an exception other than `StemwiseError`, an input that takes too long, or one that takes too much memory.
"""

import argparse
import pkgutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from fuzz import targets

ALL = [module.name for module in pkgutil.iter_modules(targets.__path__)]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="target", help=", ".join(ALL))
    parser.add_argument("--seconds", type=int, default=60, help="for each target (default: %(default)s)")
    parser.add_argument("--folder", type=Path, default=Path(__file__).parent / "found", help="for corpora and finds")
    parser.add_argument("--replay", type=Path, metavar="FILE", help="run one saved input, without atheris")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(ALL):
        parser.error(f"no target {', '.join(sorted(unknown))}; choose from {', '.join(ALL)}")
    if options.seconds < 1:
        parser.error("--seconds is at least 1")
    if options.replay:
        if len(options.targets) != 1:
            parser.error("--replay needs one target")
        from fuzz.engine import load, run_once

        print(run_once(load(options.targets[0]), options.replay.read_bytes()) or "read")
        return 0
    if not find_spec("atheris"):
        parser.error("atheris is not installed; run `make fuzz`")
    return int(sum(not _fuzz(name, options.seconds, options.folder / name) for name in options.targets or ALL) > 0)


def _fuzz(name: str, seconds: int, folder: Path) -> bool:
    """Whether nothing was found. libFuzzer ends its process, so each target gets one of its own."""
    folder.mkdir(parents=True, exist_ok=True)
    log = folder / "log.txt"
    with log.open("wb") as stream:
        command = [sys.executable, "-m", "fuzz.engine", name, str(seconds), str(folder.resolve())]
        code = subprocess.run(command, stdout=stream, stderr=stream, cwd=Path(__file__).parents[1]).returncode
    lines = log.read_text(errors="replace").splitlines()
    if code:
        print(f"{name}: FAILED; the log is {log}", *lines[-40:], sep="\n", flush=True)
    else:
        print(f"{name}: nothing found:", *(line for line in lines if "\tDONE" in line), flush=True)
    return not code


if __name__ == "__main__":
    sys.exit(main())
