"""How fast model files are read: MPS against highspy, and each format's growth for a tenfold model.

    python benchmarks/reading.py [--coefficients N] [--repeats N] [FORMAT ...]

Times are CPU seconds, the least of the repeats. Memory is the peak that tracemalloc sees in a separate read, NumPy's
arrays included, beyond the file's own bytes. The exit status is 1 if a target is missed.
"""

import argparse
import gc
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import coo_array, csr_array

from stemwise.formats.reading import read_model
from stemwise.formats.writing import write_model
from stemwise.problem.model import Model, Objective

MOST_AGAINST_HIGHS = 5
MOST_GROWTH = 15  # "About tenfold": a quadratic reader would show 100.
IN_A_COLUMN = 10
TABLE_WIDTH = 100


def random_model(coefficients: int, *, table: bool) -> Model:
    """Sparse, with ten coefficients and a bound for each variable. A table has a fixed width, and grows downwards."""
    random = np.random.default_rng(0)
    width = TABLE_WIDTH if table else coefficients // IN_A_COLUMN
    height, each = (coefficients // 20 if table else width // 2), coefficients // width
    rows = (random.integers(height, size=(width, 1)) + np.arange(each) * (height // each)) % height
    values = random.uniform(1, 100, coefficients).round(4)
    return Model(
        name="benchmark",
        variables=[f"x{index}" for index in range(width)],
        lower=np.zeros(width),
        upper=random.integers(2, 100, width).astype(float),
        integer=np.zeros(width, dtype=bool),
        constraints=[f"c{index}" for index in range(height)],
        matrix=coo_array((values, (rows.ravel(), np.repeat(np.arange(width), each))), shape=(height, width)).tocsr(),
        row_lower=np.full(height, -np.inf),
        row_upper=random.integers(100, 1000, height).astype(float),
        objectives=[Objective("cost", "min")],
        costs=csr_array(random.uniform(1, 10, (1, width)).round(2)),
    )


def seconds(action: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        action()
        times.append(time.process_time() - start)
    return min(times)


def measure(path: Path, model: Model, repeats: int) -> tuple[float, float]:
    """Seconds and megabytes to read the model from this file."""
    path.write_bytes(data := write_model(model, path.suffix))
    spent = seconds(lambda: read_model(path.read_bytes(), filename=path.name), repeats)
    tracemalloc.start()
    found = read_model(data, filename=path.name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    if (found.matrix != model.matrix).nnz:
        raise SystemExit(f"{path.name} was misread")
    return spent, peak / 1e6


def read_with_highs(path: Path, model: Model) -> None:
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    if highs.getNumNz() != model.matrix.nnz:
        raise SystemExit(f"highspy misread {path.name}")


def report(path: Path, coefficients: int, repeats: int) -> bool:
    """Print one format's figures, and say whether they meet the targets."""
    table = path.suffix in (".csv", ".xlsx")
    small = measure(path, random_model(coefficients // 10, table=table), repeats)
    large = measure(path, model := random_model(coefficients, table=table), repeats)
    growth = np.divide(large, small)
    print(
        f"{path.suffix[1:]:5} file {path.stat().st_size / 1e6:5.1f} MB  read {large[0]:6.2f} s (x{growth[0]:.1f})  "
        f"memory {large[1]:4.0f} MB (x{growth[1]:.1f})",
        flush=True,
    )
    if path.suffix != ".mps":
        return bool(growth.max() <= MOST_GROWTH)
    theirs = seconds(lambda: read_with_highs(path, model), repeats)
    print(f"      highspy {theirs:.2f} s: ours is {large[0] / theirs:.1f} times that (target {MOST_AGAINST_HIGHS})")
    return bool(growth.max() <= MOST_GROWTH and large[0] <= MOST_AGAINST_HIGHS * theirs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("formats", nargs="*", default=["mps"], help="of json, yaml, lp, mps, csv and xlsx")
    parser.add_argument("--coefficients", type=int, default=1_000_000, help="a multiple of 1,000")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print(f"{options.coefficients:,} coefficients; in brackets, the growth from a tenth of that")
    with tempfile.TemporaryDirectory() as folder:
        met = [report(Path(folder, f"model.{name}"), options.coefficients, options.repeats) for name in options.formats]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
