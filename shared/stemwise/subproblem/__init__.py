"""What a method asks a worker to solve, and the answer.

Subproblems speak of *gains*: the objectives in the user's units, constants included, with the sign turned so that more
is always better. Objectives are numbered in declared order. Kinds other than `Optimise` have a module each.
"""

from stemwise.subproblem.base import Effort, JobSpec, Result, Subproblem
from stemwise.subproblem.optimise import Extra, Form, Optimise, Row

Order = JobSpec  # Its released name.

__all__ = ["Effort", "Extra", "Form", "JobSpec", "Optimise", "Order", "Result", "Row", "Subproblem"]
