-- The record and the counts of each run that exists; with `results`, also those of its round.
local found = {}
for _, run in ipairs(request.runs) do
  local key = run_key(run)
  local record, failed = unpack(redis.call('HMGET', key, 'record', 'failed_items'))
  local function size(part) return redis.call('HLEN', key .. part) end
  if record then
    local results = request.results and redis.call('HGETALL', key .. ':results') or {}
    table.insert(found, {record, size(':results'), size(':orders'), size(':items'), failed or 0, results})
  end
end
return found
