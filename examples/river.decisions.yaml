# stemwise solve examples/river.yaml --method grist --option 'utility=100 - (6.79 - f1)^2 - (6.28 - f2)^2 - (f3 - 1.04)^2' --decisions examples/river.decisions.yaml
- {action: accept}
