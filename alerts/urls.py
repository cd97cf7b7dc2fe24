from django.urls import path

from alerts.views import choosing, managing, reading
from facilities.web.url_patterns import HOSPITAL, REGION

pages = [
    path("inbox/", reading.inbox, name="inbox"),
    path("acknowledge/<str:signed>/", reading.acknowledge, name="acknowledge"),
    path(HOSPITAL + "critical-alerts/", reading.critical, name="critical_alerts"),
    path("alerts/", choosing.my_alerts, name="my_alerts"),
    path("alerts/follow/", choosing.follow, name="choose_place"),
    path("alerts/test/", choosing.test_mine, name="test_channel"),
    path(HOSPITAL + "follow/", choosing.subscription, name="follow"),
    path(REGION + "follow/", choosing.subscription, name="follow"),
    path(REGION + "settings/agencies/", managing.agencies, name="agencies"),
    path("agencies/<int:pk>/", managing.agency, name="agency"),
    path("agencies/<int:pk>/remove/", managing.remove_agency, name="remove_agency"),
    path("outbox/", managing.outbox, name="outbox"),
    path("outbox/addresses/", managing.addresses, name="addresses"),
    path("outbox/addresses/<int:pk>/", managing.address, name="address"),
    path("outbox/addresses/<int:pk>/remove/", managing.remove_address, name="remove_address"),
]
