-- Add a job's plans to its run's archive and forget others. Returns the time, the archive, and the job's search.
-- A plan is good whoever found it, so a worker that only helps may add them too.
local key = run_key(request.run)
if tonumber(redis.call('HGET', key, 'revision')) ~= request.revision or finished() then return nil end
local id = job_id(request.run, request.revision, request.index)

store_blobs(key)
for name, entry in pairs(request.found) do redis.call('HSET', key .. ':archive', name, entry) end
for _, name in ipairs(request.forgotten) do
  redis.call('HDEL', key .. ':archive', name)
  redis.call('HDEL', key .. ':blobs', name)
end
if request.search and holds() then
  redis.call('HSET', key .. ':searches', request.index, request.search)
  if request.help_ms then redis.call('ZADD', SEARCHES, now() + request.help_ms, id) else redis.call('ZREM', SEARCHES, id) end
end
if request.search or next(request.found) then announce(request.run, 'computing') end
return {math.floor(now()), redis.call('HVALS', key .. ':archive'), redis.call('HGET', key .. ':searches', request.index)}
