if redis.call('ZREM', index_key(request.tenant, 'problem'), request.problem) == 0 then return 0 end
release(request.tenant, request.problem, 'upload')
return 1
