# Water quality in the Bow River valley, from section 6 of Yang (1999). Nonlinear: for `grist`, `istm` and `stem`.
# x1, x2 and x3 are the shares of waste that a cannery and two towns treat. The paper prints 1.0 for the 1.09 in f2.
name: river
variables:
  - {name: x1, lower: 0.3, upper: 1}
  - {name: x2, lower: 0.3, upper: 1}
  - {name: x3, lower: 0.3, upper: 1}
definitions:
  w1: 0.39 / (1.39 - x1^2)
  w2: 0.39 / (1.39 - x2^2)
  w3: 0.39 / (1.39 - x3^2)
objectives:
  - name: f1  # Dissolved oxygen at the state park.
    sense: max
    expression: 2 + 0.524 (x1 - 0.3) + 2.79 (x2 - 0.3) + 0.882 (w1 - 0.3) + 2.65 (w2 - 0.3)
  - name: f2  # The cannery's return on equity.
    sense: max
    expression: 7.5 - 0.012 (59 / (1.09 - x1^2) - 59)
  - name: f3  # The rise in the first town's tax rate.
    sense: min
    expression: 0.0018 (532 / (1.09 - x2^2) - 532)
constraints:
  - name: g1
    expression: 4.75 + 2.27 (x1 - 0.3) >= 6
  - name: g2
    expression: 5.1 + 0.177 (x1 - 0.3) + 0.978 (x2 - 0.3) + 0.216 (w1 - 0.3) + 0.768 (w2 - 0.3) >= 6
  - name: g3
    expression: 0.0025 (450 / (1.09 - x3^2) - 450) <= 1.5
  - name: g4
    expression: >-
      1 + 0.0332 (x1 - 0.3) + 0.0186 (x2 - 0.3) + 3.34 (x3 - 0.3)
      + 0.0204 (w1 - 0.3) + 0.78 (w2 - 0.3) + 2.62 (w3 - 0.3) >= 3.5
