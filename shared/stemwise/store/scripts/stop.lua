-- Make the answer of a run that computes due now.
local key = run_key(request.run)
if repeated() then return 'repeated' end
if redis.call('HGET', key, 'status') ~= 'computing' then return 'idle' end
allow_when_full()
for _, deadline in ipairs({'due', 'round_due'}) do
  redis.call('HSET', key, deadline, math.min(tonumber(redis.call('HGET', key, deadline)) or math.huge, now()))
end
keep_receipt()
return 'ok'
