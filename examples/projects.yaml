# Choose projects within a budget and a number of engineers. The figures are invented.
name: projects
variables:
  - {name: solar_roof, type: binary}
  - {name: heat_pumps, type: binary}
  - {name: new_line, type: binary}
  - {name: robots, type: binary}
  - {name: rail_siding, type: binary}
  - {name: web_shop, type: binary}
  - {name: recycling, type: binary}
  - {name: vans, type: integer, upper: 3}
objectives:
  - name: return
    sense: max
    unit: kEUR
    expression: 40 solar_roof + 25 heat_pumps + 190 new_line + 150 robots + 30 rail_siding + 95 web_shop + 15 recycling + 10 vans
  - name: emissions
    sense: min
    unit: t
    expression: 900 - 120 solar_roof - 150 heat_pumps + 80 new_line + 20 robots - 170 rail_siding + 5 web_shop - 60 recycling - 25 vans
constraints:
  - name: budget
    expression: 210 solar_roof + 180 heat_pumps + 400 new_line + 320 robots + 290 rail_siding + 120 web_shop + 70 recycling + 45 vans <= 900
  - name: engineers
    expression: solar_roof + 2 heat_pumps + 4 new_line + 4 robots + 2 rail_siding + 3 web_shop + recycling <= 11
