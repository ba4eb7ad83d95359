"""Small models with hard numbers, and their right answers in fractions, by enumeration alone.

python -m tests.support.hard [--models 1000] [--seed 0]
"""

import argparse
import itertools
import random
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from stemwise.errors import StemwiseError
from tests.support.driver import LocalSession


def exact(number):
    return Fraction(repr(float(number)))


def dot(row, x):
    return sum(weight * value for weight, value in zip(row, x, strict=True) if weight)


def solved(rows):
    """The one solution of square equations, each with its right side last; None if there is not just one."""
    rows = [list(row) for row in rows]
    for at in range(len(rows)):
        if (pivot := next((each for each in rows[at:] if each[at]), None)) is None:
            return None
        rows.remove(pivot)
        pivot = [value / pivot[at] for value in pivot]
        rows = [[a - row[at] * b for a, b in zip(row, pivot, strict=True)] if row[at] else row for row in rows]
        rows.insert(at, pivot)
    return [row[-1] for row in rows]


@dataclass
class Hard:
    """Maximise `gains` with `rows @ x <= limits` and `x >= 0`. The binaries come first."""

    binaries: int
    gains: list
    rows: list
    limits: list

    def document(self):
        def terms(row):
            return {f"x{at}": weight for at, weight in enumerate(row) if weight}

        kinds = ["binary" if at < self.binaries else "continuous" for at in range(len(self.gains[0]))]
        return {
            "variables": [{"name": f"x{at}", "type": kind} for at, kind in enumerate(kinds)],
            "objectives": [
                {"name": f"f{at}", "sense": "max", "terms": terms(row)} for at, row in enumerate(self.gains)
            ],
            "constraints": [
                {"terms": terms(row), "upper": limit} for row, limit in zip(self.rows, self.limits, strict=True)
            ],
        }

    def vertices(self, floors=()):
        """The gains at every vertex of every setting of the binaries."""
        gains, count = [[*map(exact, row)] for row in self.gains], len(self.gains[0]) - self.binaries
        rows = [([*map(exact, row)], exact(limit)) for row, limit in zip(self.rows, self.limits, strict=True)]
        rows += [([-weight for weight in row], -floor) for row, floor in zip(gains, floors, strict=False)]
        signs = [[Fraction(-(at == own)) for at in range(count)] + [Fraction(0)] for own in range(count)]
        for setting in itertools.product((0, 1), repeat=self.binaries):
            planes = [
                [*row[self.binaries :], limit - dot(row[: self.binaries], setting)] for row, limit in rows
            ] + signs
            for chosen in itertools.combinations(planes, count):
                if (x := solved(chosen)) is not None and all(dot(plane[:-1], x) <= plane[-1] for plane in planes):
                    yield [dot(row, [*setting, *x]) for row in gains]

    def is_feasible(self, x):
        """With exact binaries, and a millionth of the continuous terms."""
        x, rest = [*map(Fraction, x)], slice(self.binaries, None)
        return all(value in (0, 1) for value in x[: self.binaries]) and all(
            dot(map(exact, row), x) - exact(limit) <= (1 + dot(map(abs, row[rest]), x[rest])) / 10**6
            for row, limit in zip(self.rows, self.limits, strict=True)
        )


def big_m(draw):
    """Plants that ship only if they are open, and a demand."""
    plants, m = draw.randint(2, 3), 10.0 ** draw.randint(6, 13)
    own = [[float(at == plant) for at in range(plants)] for plant in range(plants)]
    rows = [[*(-m * each for each in row), *row] for row in own] + [[0] * plants + [-1] * plants]
    costs = [[-draw.randint(0, 400) for _ in own] + [-draw.randint(1, 20) for _ in own] for _ in range(2)]
    most = [0] * plants + [draw.randint(1, 3) for _ in own]
    return Hard(plants, costs, [*rows, most], [0] * plants + [-draw.randint(1, 90), draw.choice([300, 1e6])])


def large_values(draw):
    """A knapsack whose values differ in their last digits."""
    items, size = draw.randint(4, 9), 10 ** draw.randint(8, 12)
    values = [size * draw.randint(1, 2) // 2 + draw.randint(0, 30) for _ in range(items)]
    weights = [draw.randint(5, 15) for _ in range(items)]
    return Hard(items, [values, [-draw.randint(1, 30) for _ in values]], [weights], [sum(weights) // 2])


def penalty(draw):
    """Two sources, a binary that adds capacity or none, and a shortfall that may or may not be needed."""
    extra = draw.randint(0, 1)
    cost = [-draw.randint(1, 50)] * extra + [-draw.randint(1, 9), -draw.randint(1, 9), -(10.0 ** draw.randint(4, 12))]
    quality = [0] * extra + [draw.randint(1, 9), draw.randint(1, 9), 0]
    rows = [[-3] * extra + [1, 0, 0], [0] * extra + [0, 1, 0], [0] * extra + [-1, -1, -1], [0] * extra + [0, 0, 1]]
    return Hard(extra, [cost, quality], rows, [draw.randint(1, 5), draw.randint(1, 5), -draw.randint(1, 7), 10])


def tiny_factors(draw):
    """Any rows, with some coefficients down to 1e-9, and a box that keeps it bounded."""
    binaries, width = draw.randint(0, 2), 3

    def row(low):
        return [
            draw.randint(low, 9) * (10.0 ** -draw.randint(5, 9) if draw.random() < 0.3 else 1)
            for _ in range(binaries + width)
        ]

    rows = [row(-4), row(-4), [0] * binaries + [1] * width]
    return Hard(binaries, [row(-9), row(-9)], rows, [draw.randint(0, 9), draw.randint(0, 9), 10 ** draw.randint(1, 7)])


FAMILIES = (big_m, large_values, penalty, tiny_factors)


def verdict(seed):
    """`right`, `unproved`, or what is wrong: of the payoff table, the first plan, and the plan after a relaxation."""
    draw = random.Random(seed)
    hard = FAMILIES[seed % len(FAMILIES)](draw)
    points = list(hard.vertices())
    table = [max(points), max(points, key=lambda gains: gains[::-1])]
    sizes = [max(abs(row[at]) for row in table) for at in range(2)]
    ranges = [abs(table[0][at] - table[1][at]) for at in range(2)]
    # A millionth of the range, or the last two digits of a double, and never a whole step.
    near = [
        min(span / 10**6 + size / 10**14 + Fraction(1, 10**9), size / 10**13 + Fraction(1, 4))
        for span, size in zip(ranges, sizes, strict=True)
    ]
    try:
        session = LocalSession(
            hard.document(), draw.choice(["stem", "improved-stem"]), scaling=draw.choice(["range", "published"])
        )
        proved, found = session.payoff.proved, [list(row.values()) for row in session.payoff.table]
        if proved and any(abs(found[row][at] - table[row][at]) > near[at] for row in (0, 1) for at in (0, 1)):
            return f"falsely proved: the table is {found}, not {[[*map(float, row)] for row in table]}"
        for step in range(2):
            if not hard.is_feasible(session.x):
                return f"wrong: step {step} breaks a row"
            gains, proved = [*map(Fraction, session.f)], proved and session.current.efficient
            better = hard.vertices([gain + size / 10**15 for gain, size in zip(gains, sizes, strict=True)])
            better = [*better, *(each for each in points if all(a >= b for a, b in zip(each, gains, strict=True)))]
            if session.current.efficient and any(each[at] - gains[at] > near[at] for each in better for at in (0, 1)):
                return f"falsely proved: step {step} is dominated"
            if step or "relax" not in session.state.question.actions:
                break
            given = float(ranges[lost := draw.randrange(2)]) * draw.random()
            session.decide("relax", relax={f"f{lost}": given})
            if any(session.f[at] < gains[at] - given * (at == lost) - near[at] for at in (0, 1)):
                return "wrong: more was given up than was allowed"
    except StemwiseError as error:
        return f"wrong: {error.code}"
    return "right" if proved else "unproved"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    options, counts = parser.parse_args(), Counter()
    for seed in range(options.seed, options.seed + options.models):
        counts[(said := verdict(seed)).partition(":")[0]] += 1
        if said != "right":
            print(f"{seed} ({FAMILIES[seed % len(FAMILIES)].__name__}): {said}")
    print(dict(counts))
    raise SystemExit(counts["right"] + min(counts["unproved"], options.models // 200) < options.models)
