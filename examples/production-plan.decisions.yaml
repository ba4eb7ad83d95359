# stemwise solve examples/production-plan.yaml --decisions examples/production-plan.decisions.yaml
- {action: relax, relax: {cost: 1.5%}}
- {action: relax, relax: {overtime: 150}, hold: [cost]}
- {action: accept}
