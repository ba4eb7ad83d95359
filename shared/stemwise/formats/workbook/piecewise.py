"""MAX, MIN and ABS as linear rows, exactly.

Each is a variable that is at least every one of its operands. That is enough where the model only gains from a smaller
value. Elsewhere binary variables also choose an operand that it may not exceed, which needs bounds on the operands.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from decimal import ROUND_CEILING, Context

from stemwise.formats.source import listed
from stemwise.formats.workbook.cells import ModelCells
from stemwise.formats.workbook.expansion import Expansion
from stemwise.formats.workbook.terms import Curve, Largest, Number, Sum, Term
from stemwise.problem.affine import Affine
from stemwise.problem.builder import ModelBuilder
from stemwise.problem.implied_bounds import implied_bounds

DOWN, UP = 1, 2
"""Which way the model can gain by moving a term. A term can have both."""

_LARGEST_BIG_M = 1e9


def linearise(
    cells: ModelCells, expansion: Expansion, builder: ModelBuilder, roots: Iterable[tuple[Number, int]]
) -> None:
    """Add the rows that define each `Largest`. `roots` are the objectives and constraints, with their directions."""
    if not (largest := [term for term in expansion.added if isinstance(term, Largest)]):
        return
    directions = _directions(expansion.terms, roots)
    operands = {term: [expansion.form(operand, term.cell) for operand in term.operands] for term in largest}
    for term, forms in operands.items():
        column = expansion.added[term]
        if term.function == "ABS":
            builder.lower[column] = 0.0
        for number, form in enumerate(forms, 1):
            if form.terms:
                expansion.add_row(f"{expansion.name_of(column)}, case {number}", _excess(column, form), 0.0, math.inf)
            else:
                builder.lower[column] = max(builder.lower[column], form.constant)
    convex = [term for term in largest if not directions[term] & UP]
    if convex:
        builder.warnings.append(
            f"variables were added for {_places(expansion, convex)}. They are exact in every efficient plan, "
            "but an objective that uses one has no worst value"
        )
    if chosen := [term for term in largest if directions[term] & UP]:
        _choose_operands(cells, expansion, builder, operands, set(chosen))
        builder.warnings.append(
            f"binary variables were added for {_places(expansion, chosen)}. They are exact within the present bounds "
            "and limits, so a scenario must not widen those"
        )


def _places(expansion: Expansion, terms: Iterable[Term]) -> str:
    return listed([expansion.name_of(expansion.added[term]) for term in terms])


def _excess(column: int, form: Affine) -> Affine:
    turned = form.times(-1.0)
    return Affine({column: 1.0} | turned.terms, turned.constant)


def _rounded_up(value: float) -> float:
    """To three digits, without the round-off that implied bounds carry."""
    return max(float(Context(3, ROUND_CEILING).create_decimal(f"{value:.12g}")), 0.0)


def _directions(terms: list[Term], roots: Iterable[tuple[Number, int]]) -> dict[Number, int]:
    directions: dict[Number, int] = defaultdict(int)
    for root, direction in roots:
        directions[root] |= direction
    for term in reversed(terms):
        own = directions[term]
        if isinstance(term, Sum):
            turned = (DOWN if own & UP else 0) | (UP if own & DOWN else 0)
            for factor, operand in zip(term.factors, term.operands, strict=True):
                directions[operand] |= own if factor > 0 else turned
        else:
            for each in term.operands:
                directions[each] |= own if not isinstance(term, Curve) or _increases(term) else DOWN | UP
    return directions


def _increases(term: Curve) -> bool:
    """Whether it is defined, and rises, at every value that its operand can take."""
    base, exponent = term.operands[0], term.operands[-1]
    positive = isinstance(base, Largest) and (
        base.function == "ABS" or any(isinstance(each, float) and each >= 0 for each in base.operands)
    )
    rises = term.function == "sqrt" or (term.function == "power" and isinstance(exponent, float) and exponent > 0)
    return term.function == "exp" or (positive and rises)


def _choose_operands(
    cells: ModelCells,
    expansion: Expansion,
    builder: ModelBuilder,
    operands: dict[Largest, list[Affine]],
    chosen: set[Largest],
) -> None:
    if expansion.definitions:
        first = next(term for term in operands if term in chosen)
        cause = f"its {first.function} needs binary variables, as it is not used convexly, and the model is nonlinear"
        raise cells.fault(first.cell, f"{cause}; a model can be only one of the two", "unsupported")
    lower, upper = (bounds.tolist() for bounds in implied_bounds(builder.draft("")))

    def extent(form: Affine) -> tuple[float, float]:
        ends = [sorted((value * lower[column], value * upper[column])) for column, value in form.terms.items() if value]
        return form.constant + sum(low for low, _ in ends), form.constant + sum(high for _, high in ends)

    for term, column in expansion.added.items():
        forms = operands[term] if isinstance(term, Largest) else [expansion.subtotals[term]]
        lows, highs = zip(*map(extent, forms), strict=True)
        lower[column], upper[column] = max(lower[column], *lows), min(upper[column], max(highs))
        if not isinstance(term, Largest) or term not in chosen:
            continue
        name = expansion.name_of(column)
        surest = lows.index(max(lows))
        cases = [number for number, high in enumerate(highs) if high > lows[surest] or number == surest]
        if len(cases) == 1:  # This operand is always the largest.
            expansion.add_row(f"{name}, exactly", _excess(column, forms[cases[0]]), -math.inf, 0.0)
            continue
        indicators = {}
        for number in cases:
            if not (big_m := _rounded_up(upper[column] - lows[number])) <= _LARGEST_BIG_M:
                cause = (
                    f"its {term.function} is not used convexly (as a MAX is that is minimised or limited from above), "
                    f"so it needs binary variables, and its values must stay within {_LARGEST_BIG_M:g} of each other; "
                    "give the variable cells that it uses lower and upper bounds"
                )
                raise cells.fault(term.cell, cause, "unsupported")
            indicator = expansion.add_column(f"{name} is case {number + 1}", 0.0, 1.0, integer=True)
            excess = _excess(column, forms[number])
            row = Affine(excess.terms | {indicator: big_m}, excess.constant)
            expansion.add_row(f"{name}, if case {number + 1}", row, -math.inf, big_m)
            indicators[indicator] = 1.0
        expansion.add_row(f"{name}, one case", Affine(indicators), 1.0, 1.0)
