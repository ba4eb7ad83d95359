-- Delete some of what has been idle for longer than the retention time. Returns how many items it looked at.
local limit = now() - request.retention_ms
local due = redis.call('ZRANGEBYSCORE', IDLE, '-inf', limit, 'LIMIT', 0, request.most)
for _, item in ipairs(due) do
  local tenant, problem = string.match(item, '^(.+):(%w+)$')
  redis.call('ZREM', IDLE, item)
  if not tenant then
    delete_run(item)
  elseif redis.call('SCARD', problem_key(tenant, problem) .. ':holders') > 1 then
    redis.call('ZADD', IDLE, limit + request.retention_ms / 10, item) -- Work still uses it: look again later.
  else
    delete_problem(tenant, problem)
  end
end
return #due
