"""The worker's tolerances, each with its unit and its reason. docs/accuracy.md says how they work together.

"Scaled" is the unit of the layout, in which a typical coefficient is 1. "Of its size" is a share of the sum of a row's
or a cost's absolute terms at the plan, so a large coefficient on a variable that is 0 adds nothing to it.
"""

# Plans

FEASIBLE = 1e-6
"""Of the size of a row's continuous terms: the most by which a plan may break a row of the user's model."""
ROUND_OFF = 1e-10
"""Scaled: a variable this near to 0 or to a bound is put there."""
WHOLE = 1e-9
"""In a variable's unit: a bound this near to a whole number is that number."""

# Which models are hard

WIDE_MODEL = 1e9
"""The largest scaled coefficient, limit or bound over the smallest: the inverse of the simplex tolerances."""
UNEVEN_MODEL = 1e3
"""The same ratio, below which scaling has cured a wide row: its variables only had different units."""

# Exact solves

LOST_DIGITS = 2e-15
"""Of a floor or a limit that was computed in doubles: how far it is loosened, so that its own plan still meets it."""
CUT_DIGITS, MOST_CUT = 1e-9, 1e-7
"""Of a limit, and at most in its unit: what is allowed for data like 0.3333333333 before a model is infeasible."""

# Integer solves

INTEGRAL = 1e-8
"""Scaled: the integer solvers' own tolerance on whole numbers and rows. Tighter ones make them fail."""
HOLD = 1e-9
"""Of a stage's size: how far later stages may fall below its value, so that rounding cannot make them infeasible."""
MEETS_BOUND, MEETS_BOUND_IF_HARD = 1e-6, 1e-8
"""Of a stage's size: how near the rounded plan must come to the solver's bound. Half a step, if that is less."""
LEAST_STEP = 1e-4
"""Scaled: objectives are scaled so that their step is at least this, far above the solvers' tolerances."""
LARGEST_COST = 1e8
"""Scaled: the most that this may make of an objective's largest coefficient."""
LARGEST_LEVEL = 1e8
"""In steps of an objective: past this, a floating-point solver proves nothing about a single step."""
BIG_M = 1e7
"""An integer's coefficient over the smallest in its row. From here no solver's bound is believed."""
IMPLIED = 1e-9
"""Of an implied bound: how far it is loosened, so that rounding cannot make it cut off a plan."""
TIE_WEIGHT = 1e-4
"""Scaled: the weight of the next stage in neighbourhood search. It steers the search, and decides no result."""
SUB_MIP_GAP = 1e-4
"""Of its value: the gap at which a neighbourhood counts as searched."""

# Linear solves

PRICE = 1e-9
"""Scaled: the simplex method's tolerance on rows and on prices. A larger price fixes its column for later stages."""
CHECKED_ROW, CHECKED_PRICE = 1e-7, 1e-6
"""Scaled: what our own check of a solver's optimum allows a row and a price, with room for the solver's own scaling."""
LARGE_DUAL = 1e3
"""Scaled: from here, tolerances on prices grow with the largest dual."""
SMALL_DUAL, NO_DUAL = 1e-2, 1e-15
"""Scaled: if the largest dual lies between these, the cost is magnified, so that tolerances hide no real price."""
