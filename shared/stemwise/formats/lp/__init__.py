"""The LP format, as CPLEX, Gurobi, Pyomo, PuLP and JuMP write it."""
