# stemwise solve examples/production-plan.yaml --decisions examples/production-plan.decisions.yaml
- {action: relax, relax: {overtime: 200}}
- {action: relax, relax: {on_time: 4%}, hold: [overtime]}
- {action: accept}
