# stemwise solve examples/five-limits.yaml --method reference-point --option 'weights={f1: 1, f2: 1}' --decisions examples/five-limits.reference-point.decisions.yaml
- {action: aspire, levels: {f1: 10, f2: 10}}
- {action: accept}
