-- Put the jobs whose leases ran out back in line, and return how many.
local time = now()
local last = tonumber(redis.call('GETSET', PREFIX .. 'swept', time))
local overdue = redis.call('ZRANGEBYSCORE', LEASES, '-inf', time)

-- If nobody could sweep, nobody could renew either: after an outage, workers get a moment to show that they live.
local outage = not last or time - last > request.lease_ms / 2
for _, id in ipairs(outage and redis.call('ZRANGEBYSCORE', LEASES, '-inf', time + request.lease_ms / 2) or {}) do
  redis.call('ZADD', LEASES, time + request.lease_ms / 2, id)
end
if outage then return 0 end

for _, id in ipairs(overdue) do
  local run, index = string.match(id, '^(%w+)%.%d+%.(%w+)$')
  redis.call('ZREM', LEASES, id)
  redis.call('HINCRBY', run_key(run) .. ':deaths', index, 1)
  requeue(run, index)
end
return #overdue
