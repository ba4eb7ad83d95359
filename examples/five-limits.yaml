# The example of Arbel and Korhonen (1998), for `reference-point`, `pareto-race` and `interior`.
name: five limits
objectives:
  - {name: f1, sense: max, expression: x1}
  - {name: f2, sense: max, expression: x2}
constraints:
  - {name: c1, expression: -x1 + 2 x2 <= 14}
  - {name: c2, expression: x1 + 3 x2 <= 26}
  - {name: c3, expression: 2 x1 + x2 <= 17}
  - {name: c4, expression: x1 - x2 <= 4}
  - {name: c5, expression: x1 + x2 >= 9}
