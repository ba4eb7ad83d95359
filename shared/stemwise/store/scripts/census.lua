-- The solving processes that live, and the jobs that are leased.
return {redis.call('ZCOUNT', WORKERS, now(), '+inf'), redis.call('ZCARD', LEASES)}
