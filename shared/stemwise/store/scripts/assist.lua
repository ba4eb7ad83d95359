-- A job whose search wants help, for a worker that has nothing else to do. Helping takes no lease.
local jobs = redis.call('ZRANGEBYSCORE', SEARCHES, now(), '+inf')
for turn = request.turn, request.turn + #jobs - 1 do
  local run, revision, index = string.match(jobs[turn % #jobs + 1], '^(%w+)%.(%d+)%.(%w+)$')
  local key = run_key(run)
  local kind, queue = unpack(redis.call('HMGET', key, 'kind', 'queue'))
  for _, name in ipairs(request.queues) do
    if name == queue then return {run, kind, revision, index, redis.call('HGET', key .. ':orders', index), queue} end
  end
end
return nil
