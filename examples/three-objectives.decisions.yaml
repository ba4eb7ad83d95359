# stemwise solve examples/three-objectives.yaml --method weighted-stem --option 'weights={f1: 0.6, f2: 0.2, f3: 0.2}' --decisions examples/three-objectives.decisions.yaml
- {action: relax, relax: {f2: 5}}
- {action: accept}
