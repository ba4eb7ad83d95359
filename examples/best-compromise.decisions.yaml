# stemwise solve examples/best-compromise.yaml --method grist --option start.f1=2 --option start.f2=14 --decisions examples/best-compromise.decisions.yaml
- {action: tradeoffs, reference: f2, offsets: {f1: 0.05}}
- {action: step, fraction: 0.28}
- {action: keep}
- {action: tradeoffs, reference: f2, offsets: {f1: 1}}
- {action: step, fraction: 0.27}
- {action: keep}
- {action: tradeoffs, reference: f2, offsets: {f1: 1.4}}
- {action: accept}
