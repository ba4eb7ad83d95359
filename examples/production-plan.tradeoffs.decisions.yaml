# stemwise solve examples/production-plan.yaml --method stem --option scaling=range --decisions examples/production-plan.tradeoffs.decisions.yaml
- {action: prices}
- {action: preview, relax: cost}
- {action: relax, relax: {cost: 2000}}
- {action: compare}
- {action: accept}
