return delete_problem(request.tenant, request.problem)
