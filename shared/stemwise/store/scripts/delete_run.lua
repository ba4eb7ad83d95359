local run = request.run
local key = run_key(run)
local tenant, kind = unpack(redis.call('HMGET', key, 'tenant', 'kind'))
if not tenant then return 0 end
redis.call('ZREM', index_key(tenant, kind), run)
end_round(run)
for _, problem in ipairs(redis.call('SMEMBERS', key .. ':problems')) do release(tenant, problem, run) end
for _, part in ipairs({'', ':orders', ':history', ':blobs', ':items', ':problems'}) do redis.call('UNLINK', key .. part) end
announce(run, 'deleted')
return 1
