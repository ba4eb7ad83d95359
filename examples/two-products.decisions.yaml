# stemwise solve examples/two-products.yaml --decisions examples/two-products.decisions.yaml
- {action: relax, relax: {f1: 2}}
- {action: accept}
