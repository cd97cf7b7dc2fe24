from django.urls import URLPattern, path

from alerts.webhooks import views
from facilities.web.url_patterns import HOSPITAL, REGION

pages = [
    path(REGION + "settings/webhooks/", views.webhooks, name="webhooks"),
    path(HOSPITAL + "settings/webhooks/", views.webhooks, name="webhooks"),
    path("webhooks/<int:pk>/", views.webhook, name="webhook"),
    path("webhooks/<int:pk>/remove/", views.remove, name="remove_webhook"),
]
api: list[URLPattern] = []
