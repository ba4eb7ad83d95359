"""Celery as a doorbell. A message says only that a queue has work; the work itself is claimed from the store."""

import logging
from urllib.parse import parse_qs, unquote, urlsplit

from celery import Celery

from stemwise.runs.base import Queue
from stemwise.store.jobs import wakeup_queue

TASK = "stemwise.work"
MOST_WAKEUPS = 64
"""A woken process works until nothing is left, and the sweeper tops the messages up, so few are needed."""

log = logging.getLogger(__name__)


def celery_app(store_url: str) -> Celery:
    app = Celery("stemwise", set_as_current=False)
    app.conf.update(
        broker_url=_broker_url(store_url),
        broker_use_ssl=_tls(store_url),
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_connection_timeout=2,
        broker_channel_error_retry=True,
        broker_transport_options={
            "socket_connect_timeout": 2,
            "queue_order_strategy": "priority",
            "priority_steps": [0],
        },
        accept_content=["json"],
        task_serializer="json",
        # Late acks run a long job twice and a crashing one for ever. Leases in the store do that work instead.
        task_acks_late=False,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
    )
    return app


def _broker_url(store_url: str) -> str:
    url = urlsplit(store_url)
    if url.scheme != "unix":
        return url._replace(query="").geturl()
    database = parse_qs(url.query).get("db", ["0"])[0]
    return f"redis+socket://{url.netloc}{unquote(url.path)}?virtual_host={database}"


def _tls(store_url: str) -> dict[str, object] | None:
    url = urlsplit(store_url)
    if url.scheme != "rediss":
        return None
    given = {key: values[0] for key, values in parse_qs(url.query).items() if key.startswith("ssl_")}
    return {"ssl_cert_reqs": "required", **given}


class Wakeups:
    def __init__(self, app: Celery) -> None:
        self._app = app

    def send(self, queue: Queue, count: int) -> None:
        """A failure is only logged: the jobs are stored, and the sweeper rings again."""
        try:
            for _ in range(min(count, MOST_WAKEUPS)):
                self._app.send_task(TASK, queue=wakeup_queue(queue), ignore_result=True)
        except Exception as error:
            log.warning("could not wake a worker: %s", type(error).__name__)
