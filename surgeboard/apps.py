from django.apps import AppConfig


class SurgeboardConfig(AppConfig):
    name = "surgeboard"

    def ready(self) -> None:
        from surgeboard.celery import app

        # Celery's current app is per thread. The default reaches the web server's threads too.
        app.set_default()
