# Example 1 of Rezaei Sadrabadi and Sadjadi (2009), for `utopian`.
name: utopian, two objectives
objectives:
  - {name: z1, sense: max, expression: x1 + 6 x2}
  - {name: z2, sense: max, expression: 5 x1 + 2 x2}
constraints:
  - {name: c1, expression: -x1 + 4 x2 <= 20}
  - {name: c2, expression: 7 x1 + 9 x2 <= 63}
  - {name: c3, expression: 22 x1 + 15 x2 <= 165}
  - {name: c4, expression: x1 <= 6.5}
