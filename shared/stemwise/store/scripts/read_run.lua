local key = run_key(request.run)
local fields = redis.call('HMGET', key, 'record', 'failed_items')
if not fields[1] then return nil end
local function size(part) return redis.call('HLEN', key .. part) end
return {fields[1], size(':results'), size(':orders'), size(':items'), fields[2] or 0}
