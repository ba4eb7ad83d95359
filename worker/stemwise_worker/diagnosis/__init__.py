"""Why a linear or integer model is infeasible or unbounded."""
