-- Count the caller as a living worker, put the jobs whose leases ran out back in line, and return how many.
allow_when_full()
local time = now()
redis.call('ZADD', WORKERS, time + request.alive_ms, request.worker)
redis.call('ZREMRANGEBYSCORE', WORKERS, '-inf', time)

-- If nobody could sweep, nobody could renew either: after an outage, workers get a moment to show that they live.
local last = tonumber(redis.call('GETSET', PREFIX .. 'swept', time))
local grace = request.lease_ms / 2
if not last or time - last > grace then
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', LEASES, '-inf', time + grace)) do
    redis.call('ZADD', LEASES, time + grace, id)
  end
  return 0
end

local overdue = redis.call('ZRANGEBYSCORE', LEASES, '-inf', time)
for _, id in ipairs(overdue) do
  local run, index = string.match(id, '^(%w+)%.%d+%.(%w+)$')
  redis.call('ZREM', LEASES, id)
  redis.call('HINCRBY', run_key(run) .. ':deaths', index, 1)
  requeue(run, index)
  tally('retries worker_lost')
end
return #overdue
