-- A queue's waiting jobs, the milliseconds since its longest-waiting run last had a turn, and its unread wake-ups.
local runs = redis.call('ZRANGE', queue_key(request.queue), 0, -1, 'WITHSCORES')
local jobs = 0
for position = 1, #runs, 2 do jobs = jobs + redis.call('LLEN', run_key(runs[position]) .. ':ready') end
return {jobs, #runs > 0 and math.floor(now() - runs[2]) or 0, redis.call('LLEN', request.wakeups)}
