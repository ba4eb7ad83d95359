"""A Celery worker with the product's settings and one task that does nothing but answer."""

import sys

import redis

from stemwise.store.wakeups import celery_app

QUEUE, TASK, REPLIES = "benchmark", "benchmark.empty", "benchmark:replies"

if __name__ == "__main__":
    app, server = celery_app(sys.argv[1]), redis.Redis.from_url(sys.argv[1])

    @app.task(name=TASK)
    def empty() -> None:
        server.publish(REPLIES, b"")

    quiet = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True, "quiet": True}
    app.Worker(pool_cls="prefork", concurrency=2, queues=[QUEUE], **quiet).start()
