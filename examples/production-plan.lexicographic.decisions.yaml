# stemwise solve examples/production-plan.yaml --method lexicographic --option relative_tolerances.cost=0.02 --decisions examples/production-plan.lexicographic.decisions.yaml
- {action: prioritise, priorities: {on_time: 5}, absolute_tolerances: {on_time: 100}}
- {action: accept}
