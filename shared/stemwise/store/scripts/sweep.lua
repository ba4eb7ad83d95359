-- Count the caller as a living worker, put the jobs whose leases ran out back in line, and return how many.
allow_when_full()
local time = now()
redis.call('ZADD', WORKERS, time + request.alive_ms, request.worker)
redis.call('ZREMRANGEBYSCORE', WORKERS, '-inf', time)
redis.call('ZREMRANGEBYSCORE', SEARCHES, '-inf', time)

local function job_of(id) return string.match(id, '^(%w+)%.%d+%.(%w+)$') end

-- Excuses are limited, because a job that exhausts a machine's memory can take the server with it.
local MOST_EXCUSES = 10
local info = redis.pcall('INFO', 'server')
local server = type(info) == 'string' and string.match(info, 'run_id:(%w+)') or 'unknown'
local before = redis.call('GET', PREFIX .. 'server')
if before ~= server then
  redis.call('SET', PREFIX .. 'server', server)
  for _, id in ipairs(before and redis.call('ZRANGE', LEASES, 0, -1) or {}) do
    local run, index = job_of(id)
    local excuses = run_key(run) .. ':excuses'
    if redis.call('HINCRBY', excuses, index .. ' count', 1) <= MOST_EXCUSES then
      redis.call('HSET', excuses, index, redis.call('HGET', run_key(run) .. ':attempts', index))
    end
  end
end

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
  local run, index = job_of(id)
  redis.call('ZREM', LEASES, id)
  redis.call('HINCRBY', run_key(run) .. ':deaths', index, blame(run_key(run), index))
  requeue(run, index)
  tally('retries worker_lost')
end
return #overdue
