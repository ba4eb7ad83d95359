"""Time and memory to read a Solver workbook, and their growth from a workbook of a tenth the size.

    python -m benchmarks.workbooks [--variables N] [--repeats N] [LAYOUT ...]

Each read has a new process. Times are its CPU seconds for the read alone, the least of the repeats. Memory is the
process's peak resident size, the interpreter included; its growth is of what the read adds. The exit status is 1 if a
target is missed.
"""

import argparse
import io
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from stemwise.formats.reading import read_file
from stemwise.formats.workbook.reader import Request
from stemwise.formats.workbook.writer import write_plan
from stemwise.limits import Limits

MOST_SECONDS, MOST_MEGABYTES = 10, 1000
MOST_GROWTH = 15  # "About tenfold": a quadratic reader would show 100.
WIDTH = 100

Names = dict[str, object]
Rows = Iterator[list[Any]]


def transport(variables: int) -> tuple[Rows, Names]:
    """A block of shipments beside a block of costs, with a SUM for each row and column."""
    height, last, random = variables // WIDTH, xl_col_to_name(WIDTH), np.random.default_rng(0)
    end, total, costs = (
        height + 1,
        xl_col_to_name(WIDTH + 1),
        f"{xl_col_to_name(WIDTH + 3)}2:{xl_col_to_name(2 * WIDTH + 2)}",
    )

    def rows() -> Rows:
        yield ["", *(f"shop {each}" for each in range(WIDTH)), "sent"]
        for row in range(2, end + 1):
            yield [
                f"plant {row}",
                *[1] * WIDTH,
                f"=SUM(B{row}:{last}{row})",
                "",
                *random.integers(1, 99, WIDTH).tolist(),
            ]
        yield ["received", *(f"=SUM({name}2:{name}{end})" for name in map(xl_col_to_name, range(1, WIDTH + 1)))]
        yield ["cost", f"=SUMPRODUCT(B2:{last}{end},{costs}{end})"]

    limits = [(f"{total}2:{total}{end}", 1, 2 * WIDTH), (f"B{end + 1}:{last}{end + 1}", 3, height)]
    return rows(), _names(f"B2:{last}{end}", f"B{end + 2}", limits)


def network(variables: int) -> tuple[Rows, Names]:
    """A list of arcs, and a balance by two SUMIFs over whole columns for each node."""
    nodes, random = variables // 10, np.random.default_rng(0)

    def rows() -> Rows:
        for row in range(1, variables + 1):
            arc = [*(f"n{each + 1}" for each in random.integers(nodes, size=2)), 1, int(random.integers(1, 99))]
            balance = [f"n{row}", f"=SUMIF(B:B,E{row},C:C)-SUMIF(A:A,E{row},C:C)"] * (row <= nodes)
            yield [*arc, *balance, *["cost", "=SUMPRODUCT(C:C,D:D)"] * (row == 1)]

    return rows(), _names(f"C1:C{variables}", "H1", [(f"F1:F{nodes}", 2, 0)])


def stock(variables: int) -> tuple[Rows, Names]:
    """A running stock that must not fall below 0, with a price by VLOOKUP for each period."""

    def rows() -> Rows:
        yield ["cost", f"=SUM(D2:D{variables + 1})", 0]
        for row in range(2, variables + 2):
            cost = f"=B{row}*VLOOKUP(A{row},$E$2:$F${variables + 1},2,FALSE)+0.1*C{row}"
            yield [f"day {row}", 3, f"=C{row - 1}+B{row}-2", cost, f"day {variables + 3 - row}", 1 + row % 7]

    return rows(), _names(f"B2:B{variables + 1}", "B1", [(f"C2:C{variables + 1}", 3, 0)])


def chain(variables: int) -> tuple[Rows, Names]:
    """Five cells for each variable, each of which refers to the one before it."""

    def rows() -> Rows:
        yield [1, "=A1"]
        for row in range(2, 5 * variables + 1):
            yield [1 if row <= variables else None, f"=B{row - 1}+A{row % variables + 1}"]

    return rows(), _names(f"A1:A{variables}", f"B{5 * variables}", [])


LAYOUTS: dict[str, Callable[[int], tuple[Rows, Names]]] = {
    each.__name__: each for each in (transport, network, stock, chain)
}


def _names(variables: str, objective: str, limits: list[tuple[str, int, int]]) -> Names:
    def fixed(cells: str) -> str:
        corners = (
            f"${cell.rstrip('0123456789')}${cell[len(cell.rstrip('0123456789')) :]}" for cell in cells.split(":")
        )
        return "Plan!" + ":".join(corners)

    names: Names = {"adj": fixed(variables), "opt": fixed(objective), "typ": 2, "neg": 1, "num": len(limits)}
    for number, (cells, relation, limit) in enumerate(limits, 1):
        names |= {f"lhs{number}": fixed(cells), f"rel{number}": relation, f"rhs{number}": limit}
    return names


def workbook(layout: str, variables: int) -> bytes:
    """With the formulas' results saved, so that reading checks them."""
    buffer, (rows, names) = io.BytesIO(), LAYOUTS[layout](variables)
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Plan")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        for name, meaning in names.items():
            book.define_name(f"Plan!solver_{name}", f"={meaning}")
    return write_plan(buffer.getvalue(), {}, Limits())


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def read(data: bytes, variables: int) -> tuple[float, float, float, int]:
    """Seconds, the megabytes that it adds, those in all, and the model's coefficients."""
    before, start = _peak_megabytes(), time.process_time()
    reading = read_file(data, Request())
    spent = time.process_time() - start
    if not reading.kept or len(reading.kept.cells) != variables:
        raise SystemExit("the workbook was misread")
    return spent, _peak_megabytes() - before, _peak_megabytes(), reading.model.matrix.nnz + reading.model.costs.nnz


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("layouts", nargs="*", default=list(LAYOUTS), help=f"of {', '.join(LAYOUTS)}")
    parser.add_argument("--variables", type=int, default=20_000, help="a multiple of 1,000")
    parser.add_argument("--repeats", type=int, default=3)
    options, met = parser.parse_args(), True
    print("| Layout | Variable cells | Coefficients | Time | Growth | Memory | Growth |\n|---|---|---|---|---|---|---|")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as processes:
        for layout in options.layouts:
            figures = []
            for variables in (options.variables // 10, options.variables):
                data = processes.submit(workbook, layout, variables).result()
                figures.append(min(processes.submit(read, data, variables).result() for _ in range(options.repeats)))
            (seconds, _, memory, coefficients), growth = figures[1], np.divide(figures[1][:2], figures[0][:2])
            cells = f"{options.variables:,} | {coefficients:,} | {seconds:.1f} s | {growth[0]:.1f}x | {memory:.0f} MB"
            print(f"| {layout} | {cells} | {growth[1]:.1f}x |", flush=True)
            met &= seconds < MOST_SECONDS and memory < MOST_MEGABYTES and bool(growth.max() <= MOST_GROWTH)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
