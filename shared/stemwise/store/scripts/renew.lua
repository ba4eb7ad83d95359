if not holds() or finished() then return 0 end
allow_when_full()
local id = job_id(request.run, request.revision, request.index)
if not redis.call('ZSCORE', LEASES, id) then unqueue(request.run, request.index) end
redis.call('HDEL', run_key(request.run) .. ':excuses', request.index)
redis.call('ZADD', LEASES, now() + request.lease_ms, id)
return 1
