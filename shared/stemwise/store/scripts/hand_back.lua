if not holds() or finished() then return 0 end
local key = run_key(request.run)
if redis.call('ZREM', LEASES, job_id(request.run, request.revision, request.index)) == 0 then
  unqueue(request.run, request.index)
end
redis.call('HINCRBY', key .. ':attempts', request.index, 1)
if request.died then redis.call('HINCRBY', key .. ':deaths', request.index, 1) end
requeue(request.run, request.index)
tally(request.died and 'retries solver_died' or 'retries handed_back')
return 1
