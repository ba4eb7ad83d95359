-- Keep the plan of a proved payoff row with its problem, unless that has gone. The plan is ARGV[2].
local key = problem_key(request.tenant, request.problem)
return redis.call('EXISTS', key) == 1 and redis.call('HSET', key, request.row, ARGV[2])
