# The example of Izadikhah and Alikhani (2012), for `weighted-stem`.
# As printed it has no upper bound on x3, and f2 is then unbounded.
name: three objectives
variables:
  - {name: x1}
  - {name: x2}
  - {name: x3, upper: 10}
objectives:
  - {name: f1, sense: max, expression: -5 x1 + 2 x2 - 3 x3}
  - {name: f2, sense: max, expression: -3 x1 - 4 x2 + 5 x3}
  - {name: f3, sense: max, expression: 2 x1 + 5 x2 - 10 x3}
constraints:
  - {name: c1, expression: -x1 + 2 x2 - 2 x3 <= -5}
  - {name: c2, expression: 2 x1 - x2 + x3 <= 6}
  - {name: c3, expression: 5 x1 - 3 x2 - x3 <= 2}
  - {name: c4, expression: -3 x1 + 2 x2 - 2 x3 <= 8}
