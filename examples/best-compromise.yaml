# The example of section 5 of Yang (1999), for `grist` and `istm`.
name: best compromise
variables:
  - {name: x1, upper: 6}
  - {name: x2, upper: 4}
objectives:
  - {name: f1, sense: max, expression: 5 x1 - 2 x2}
  - {name: f2, sense: max, expression: -x1 + 4 x2}
constraints:
  - {name: c1, expression: -x1 + x2 <= 3}
  - {name: c2, expression: x1 + x2 <= 8}
