"""One module a kind of subproblem, each with `solve(subproblem, workspace) -> Result`. `dispatch` lists them."""
