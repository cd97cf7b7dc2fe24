"""Fixtures that run the sweep, and read what an administrator and Prometheus see."""

from unittest.mock import Mock

import pytest
from celery import current_app
from celery.app.trace import build_tracer
from django.test import Client
from prometheus_client.parser import text_string_to_metric_families

from surgeboard import tasks

TOKEN = {"Authorization": "Bearer for-prometheus"}


@pytest.fixture
def sweep(monkeypatch, db):
    """Runs the sweep, and each task that it sends as a worker would."""
    current_app.loader.import_default_modules()

    def send_task(name, headers, **options):
        run = build_tracer(name, current_app.tasks[name], eager=True, app=current_app)
        run("id", (), {}, dict(headers))

    monkeypatch.setattr(tasks, "current_app", Mock(send_task=send_task))
    return tasks.sweep


@pytest.fixture
def scrape(settings):
    settings.METRICS_TOKEN = "for-prometheus"

    def figures():
        families = text_string_to_metric_families(Client().get("/metrics", headers=TOKEN).text)
        return {
            " ".join([sample.name.removeprefix("surgeboard_"), *sample.labels.values()]): sample[2]
            for family in families
            for sample in family.samples
        }

    return figures
