# One month of a furniture maker with two plants and a subcontractor. The figures are invented.
# The north plant is cheap and burns gas; the south plant is dearer and runs on green power.
name: Furniture production plan

variables:
  # Pieces made or bought
  - {name: chairs_north}
  - {name: chairs_south}
  - {name: chairs_bought, upper: 600}
  - {name: tables_north}
  - {name: tables_south}
  - {name: tables_bought, upper: 150}
  - {name: shelves_north}
  - {name: shelves_south}
  # Pieces delivered a month late
  - {name: chairs_late, upper: 480}
  - {name: tables_late, upper: 160}
  - {name: shelves_late, upper: 240}
  # Hours
  - {name: overtime_north, upper: 600}
  - {name: overtime_south, upper: 500}

objectives:
  - name: cost
    sense: min
    unit: EUR
    terms:
      chairs_north: 38
      chairs_south: 45
      chairs_bought: 58
      tables_north: 120
      tables_south: 138
      tables_bought: 175
      shelves_north: 62
      shelves_south: 74
      chairs_late: 44
      tables_late: 135
      shelves_late: 71
      overtime_north: 14
      overtime_south: 16
  - name: emissions
    sense: min
    unit: t CO2
    terms:
      chairs_north: 0.014
      chairs_south: 0.006
      chairs_bought: 0.019
      tables_north: 0.046
      tables_south: 0.02
      tables_bought: 0.06
      shelves_north: 0.027
      shelves_south: 0.01
      chairs_late: 0.013
      tables_late: 0.042
      shelves_late: 0.023
  - name: on_time
    sense: max
    unit: pieces
    expression: 4400 - (chairs_late + tables_late + shelves_late)
  - name: overtime
    sense: min
    unit: h
    expression: overtime_north + overtime_south

constraints:
  - {name: chair orders, expression: chairs_north + chairs_south + chairs_bought + chairs_late = 2400}
  - {name: table orders, expression: tables_north + tables_south + tables_bought + tables_late = 800}
  - {name: shelf orders, expression: shelves_north + shelves_south + shelves_late = 1200}
  - name: hours north
    expression: 0.8 chairs_north + 2.5 tables_north + 1.2 shelves_north <= 2600 + overtime_north
  - name: hours south
    expression: 0.9 chairs_south + 2.4 tables_south + 1.4 shelves_south <= 2000 + overtime_south
  - name: lacquer line south
    expression: 0.2 chairs_south + 0.7 tables_south + 0.3 shelves_south <= 620
