# stemwise solve examples/utopian-three.yaml --method utopian --option 'max_loss={z1: 300, z2: 50, z3: 30}' --option 'penalties={c1: 12, c2: 5, c3: 45, c4: 2, c5: 6}' --decisions examples/utopian-three.decisions.yaml
# The 22 holds of the paper's Table 2.
- {action: hold, objective: z3, steps: 2}
- {action: hold, objective: z1, steps: 1}
- {action: hold, objective: z3, steps: 4}
- {action: hold, objective: z1, steps: 2}
- {action: hold, objective: z3, steps: 3}
- {action: hold, objective: z1, steps: 2}
- {action: hold, objective: z3, steps: 3}
- {action: hold, objective: z2, steps: 2}
- {action: hold, objective: z1, steps: 3}
- {action: accept}
