from ipaddress import ip_network

import pytest
from django.utils import timezone

from alerts import outbox
from alerts.models import EMAIL
from tests.alerts.pager_service import paging
from tests.alerts.receiver import receiving


@pytest.fixture
def pager_service():
    with paging() as service:
        yield service


@pytest.fixture
def keep_trying(clock):
    def sweep(times, channel=EMAIL, every=outbox.LONGEST_RETRY):
        for _ in range(times):
            clock(timezone.now() + every)
            outbox.deliver(channel, timezone.now)

    return sweep


@pytest.fixture
def receiver(settings):
    settings.WEBHOOK_ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    with receiving() as server:
        yield server
