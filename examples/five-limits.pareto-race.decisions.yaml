# Table 4.2 of the paper, then a race toward more of f2.
- {action: aspire, levels: {f1: 6.5, f2: 6.5}, offset: 0.5}
- {action: aspire, levels: {f1: 6.5, f2: 5.5}, offset: 0.3}
- {action: aspire, levels: {f1: 5.75, f2: 5.5}, offset: 0}
- {action: race, direction: {f2: 1}, distance: 4}
- {action: accept}
