from django.urls import path

from alerts.views import administration, inbox, subscriptions
from facilities.web.url_patterns import HOSPITAL, REGION

pages = [
    path("inbox/", inbox.inbox, name="inbox"),
    path("acknowledge/<str:signed>/", inbox.acknowledge, name="acknowledge"),
    path(HOSPITAL + "critical-alerts/", inbox.critical, name="critical_alerts"),
    path("alerts/", subscriptions.my_alerts, name="my_alerts"),
    path("alerts/follow/", subscriptions.follow, name="choose_place"),
    path("alerts/test/", subscriptions.test_mine, name="test_channel"),
    path(HOSPITAL + "follow/", subscriptions.subscription, name="follow"),
    path(REGION + "follow/", subscriptions.subscription, name="follow"),
    path(REGION + "settings/agencies/", administration.agencies, name="agencies"),
    path("agencies/<int:pk>/", administration.agency, name="agency"),
    path("agencies/<int:pk>/remove/", administration.remove_agency, name="remove_agency"),
    path("outbox/", administration.outbox, name="outbox"),
    path("outbox/addresses/", administration.addresses, name="addresses"),
    path("outbox/addresses/<int:pk>/", administration.address, name="address"),
    path("outbox/addresses/<int:pk>/remove/", administration.remove_address, name="remove_address"),
]
