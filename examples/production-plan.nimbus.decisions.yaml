# stemwise solve examples/production-plan.yaml --method nimbus --decisions examples/production-plan.nimbus.decisions.yaml
- {action: classify, improve: [emissions], improve_to: {on_time: 4300}, relax_to: {overtime: 900}, free: [cost]}
- {action: choose, plan: 3}
- {action: accept}
