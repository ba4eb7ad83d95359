-- Lease the next job: from the first queue that has one, and there from the run that has waited longest for its turn.
-- A guest takes only from a run that has no worker at all, the most urgent first. With `look`, it only says how urgent.
local SMALL, MOST_RUNS = 20000, 200
local QUICK, DUE, WAITING = 3, 2, 1

local function urgency(key, queue, size, yields, deadline)
  if running(key) > 0 then return 0 end
  if queue == 'interactive' and not yields and size <= SMALL then return QUICK end
  if deadline and (not yields or tonumber(deadline) <= now()) then return DUE end
  return (deadline or queue == 'interactive') and WAITING or 0
end

local run, queue, most, least_size = nil, nil, 0, 0
for _, name in ipairs(request.queues) do
  for _, each in ipairs(redis.call('ZRANGE', queue_key(name), 0, request.guest and MOST_RUNS or 0)) do
    local size, yields, deadline = unpack(redis.call('HMGET', run_key(each), 'size', 'yields', 'round_due'))
    size = tonumber(size) or 0
    local level = request.guest and urgency(run_key(each), name, size, yields, deadline) or WAITING
    if level > most or (level == QUICK and size < least_size) then
      run, queue, most, least_size = each, name, level, size
    end
  end
end
if request.look then return most end
if not run then return nil end

local key = run_key(run)
local waiting = redis.call('LLEN', key .. ':ready')
local at_hand = redis.call('ZCOUNT', WORKERS, now(), '+inf') - redis.call('ZCARD', LEASES) + running(key)
local index = redis.call('LPOP', key .. ':ready')
if waiting > 1 then redis.call('ZADD', queue_key(queue), now(), run) else redis.call('ZREM', queue_key(queue), run) end
local revision, kind, yields = unpack(redis.call('HMGET', key, 'revision', 'kind', 'yields'))
local deaths = redis.call('HGET', key .. ':deaths', index) or 0
local order = redis.call('HGET', key .. ':orders', index)
local waves = math.ceil(waiting / math.max(at_hand, 1))
local attempt = lease(run, revision, index)
return {run, kind, revision, index, attempt, deaths, order, queue, yields or 0, left_until(key, 'round_due'), waves}
