# Example 2 of Rezaei Sadrabadi and Sadjadi (2009), for `utopian`.
name: utopian, three objectives
objectives:
  - {name: z1, sense: max, expression: 10 x1 + 80 x2 + 25 x3 + 16 x4}
  - {name: z2, sense: max, expression: 6 x1 + 7 x2 + 25 x3 + 8 x4}
  - {name: z3, sense: max, expression: 8 x1 - 5 x2 + 12 x3 + 4 x4}
constraints:
  - {name: c1, expression: -6 x1 + 7 x2 + 5 x3 + 3 x4 <= 142}
  - {name: c2, expression: 2 x1 + 7 x2 + 25 x3 + 9 x4 <= 320}
  - {name: c3, expression: 20 x1 + 13 x2 + 40 x3 + 16 x4 <= 800}
  - {name: c4, expression: 3 x1 - 10 x2 + x3 - 24 x4 <= 15}
  - {name: c5, expression: 16 x1 + 5 x2 - 2 x3 + 80 x4 >= 228}
