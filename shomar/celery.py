"""The Celery app: on Redis when there is one, otherwise in the worker's own memory."""

from celery import Celery
from celery.beat import Scheduler, Service
from django.conf import settings

TICK_SECONDS = 2.0 if settings.REDIS_URL else 0.5
# A request must not wait for a Redis that is away: its job is safe in the database.
REDIS_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 2, "socket_timeout": 10}
# Workers know of each other through the job table alone.
WORKER_OPTIONS = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}

app = Celery("shomar", include=["jobs.tasks"])
app.set_default()
app.conf.update(
    broker_url=settings.REDIS_URL or "memory://localhost/",
    broker_transport_options=REDIS_OPTIONS if settings.REDIS_URL else {"polling_interval": 0.05},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    worker_enable_remote_control=False,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    # In kilobytes. A process that has linked a national year is replaced, to give its memory back.
    worker_max_memory_per_child=400 * 1024,
    worker_proc_alive_timeout=60,
    beat_schedule={
        "tick": {
            "task": "jobs.tick",
            "schedule": TICK_SECONDS,
            # Ticks wait behind a long job, and only the newest are worth running.
            "options": {"expires": 5 * TICK_SECONDS},
        }
    },
)


class _Metronome(Scheduler):
    """Celery's own goes by the time of day, and falls silent when the clock is set back."""

    def tick(self) -> float:
        self.apply_entry(self.schedule["tick"], producer=self.producer)
        return TICK_SECONDS


def scheduler() -> Service:
    """It keeps no state and only sends ticks, so any number may run."""
    return Service(app, max_interval=1, scheduler_cls=_Metronome)
