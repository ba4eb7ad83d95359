-- Commit a job's result under its attempt number. Returns 1 if that ends the round: the caller then holds its advance.
if not holds() then return 0 end
local run, index = request.run, request.index
local key = run_key(run)

if redis.call('HEXISTS', key .. ':results', index) == 0 then
  store_blobs(key)
  for position, item in pairs(request.items) do
    if redis.call('HSETNX', key .. ':items', position, item[2]) == 1 and item[1] then
      redis.call('HINCRBY', key, 'failed_items', 1)
    end
  end
  if not request.rest then redis.call('HSET', key .. ':results', index, request.result) end
  if redis.call('ZREM', LEASES, job_id(run, request.revision, index)) == 0 then unqueue(run, index) end
  if request.rest then
    redis.call('HSET', key .. ':orders', index, request.rest)
    redis.call('HINCRBY', key .. ':attempts', index, 1)
    redis.call('HDEL', key .. ':deaths', index)
    requeue(run, index)
  end
  announce(run, 'computing')
end

if redis.call('HLEN', key .. ':results') < redis.call('HLEN', key .. ':orders') then return 0 end
lease(run, request.revision, ADVANCE)
return 1
