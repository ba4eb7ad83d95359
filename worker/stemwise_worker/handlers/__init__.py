"""One module a kind of subproblem, named after it. Each has `solve(subproblem, workspace) -> Result`."""
