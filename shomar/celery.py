"""The Celery app: on Redis when there is one, otherwise in the worker's own memory."""

from celery import Celery
from django.conf import settings

TICK_SECONDS = 2.0 if settings.REDIS_URL else 0.5

app = Celery("shomar", include=["jobs.tasks"])
app.set_default()
app.conf.update(
    broker_url=settings.REDIS_URL or "memory://localhost/",
    broker_transport_options={} if settings.REDIS_URL else {"polling_interval": 0.05},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    worker_enable_remote_control=False,
    beat_scheduler="celery.beat:Scheduler",
    beat_schedule={
        # Ticks wait behind a long job, and only the newest is worth running.
        "tick": {"task": "jobs.tick", "schedule": TICK_SECONDS, "options": {"expires": 10}}
    },
)
