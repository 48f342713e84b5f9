from django.apps import AppConfig
from django.conf import settings


class ShomarConfig(AppConfig):
    name = "shomar"

    def ready(self) -> None:
        import shomar.accounts.sessions  # connects the audit of logins

        if settings.REDIS_URL:
            # Whoever queues a job then also tells the workers.
            import shomar.celery  # noqa: F401
