# stemwise solve examples/best-compromise.yaml --method istm --option start.f1=-3 --option start.f2=15 --decisions examples/best-compromise.istm.decisions.yaml
- {action: relax, relax: {f2: 1}}
- {action: accept}
