-- Lease the next job: from the first queue that has one, and there from the run that has waited longest for its turn.
for _, queue in ipairs(request.queues) do
  local run = redis.call('ZRANGE', queue_key(queue), 0, 0)[1]
  if run then
    local key = run_key(run)
    local index = redis.call('LPOP', key .. ':ready')
    if redis.call('EXISTS', key .. ':ready') == 1 then
      redis.call('ZADD', queue_key(queue), now(), run)
    else
      redis.call('ZREM', queue_key(queue), run)
    end
    local revision, kind = unpack(redis.call('HMGET', key, 'revision', 'kind'))
    local deaths = redis.call('HGET', key .. ':deaths', index) or 0
    local order = redis.call('HGET', key .. ':orders', index)
    return {run, kind, revision, index, lease(run, revision, index), deaths, order}
  end
end
return nil
