"""The tolerances of the shared package, each with its unit and its reason. The worker's are in its own `tolerances`."""

EPSILON = 2.0**-52
"""Of a number: the spacing of doubles."""

# Which numbers put accuracy at risk

WIDE_ROW = 1e6
"""A row's largest coefficient over its smallest. From here, a solver's tolerance on one term can hide another."""
LONG_NUMBER = 1e7
"""A number over its last digit that counts. From here, a solver's tolerance can hide that digit."""
RISKY = 1e8
"""Either of the two above, from which an upload warns: it is the inverse of the integer solvers' tolerance."""
MOST_STEPS = 1e13
"""A coefficient over its row's step. Beyond this, a sum of a few hundred is no longer exact in doubles."""

# When two values of an objective are the same

NOISE = 1e-9
"""Of the values: what a linear or integer solve leaves."""
NOISE_AT_ZERO = 1e-11
"""Of the coefficients' norm: the same for values near zero, where terms cancel."""
LOCAL_NOISE, LOCAL_NOISE_AT_ZERO = 1e-6, 1e-9
"""Of the values, and in the objective's unit: what a nonlinear solve leaves."""
RESOLUTION = 1e-3
"""Of an objective's smallest coefficient, or of 1 if that is less: a difference that no large number may hide."""
SUM_ROUNDING = 1e-14
"""Of a sum's terms: what adding them up in doubles loses. No smaller difference means anything."""
NO_SLACK = 1e-11
"""Of a row's continuous terms: a slack that is shown as 0."""
