# stemwise solve examples/five-limits.yaml --method interior --option 'start={f1: 4, f2: 4}' --option 'levels={f1: 10, f2: 10}' --option 'weights={f1: 1, f2: 1}' --decisions examples/five-limits.interior.decisions.yaml
- {action: step, steps: 10}
- {action: finish}
- {action: accept}
