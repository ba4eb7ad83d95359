-- Keep a lease. Returns the milliseconds until its round is due, and how many idle workers its search could use.
if not holds() or finished() then return nil end
allow_when_full()
local id = job_id(request.run, request.revision, request.index)
if not redis.call('ZSCORE', LEASES, id) then unqueue(request.run, request.index) end
redis.call('HDEL', run_key(request.run) .. ':excuses', request.index)
redis.call('ZADD', LEASES, now() + request.lease_ms, id)
redis.call('HSET', run_key(request.run) .. ':deaths', request.index .. ' blame', request.blame)
local idle = redis.call('ZCOUNT', WORKERS, now(), '+inf') - redis.call('ZCARD', LEASES)
return {left_until(run_key(request.run), 'round_due'), redis.call('ZSCORE', SEARCHES, id) and idle or 0}
