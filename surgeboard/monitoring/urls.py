from django.urls import path

from surgeboard.monitoring import views

pages = [
    path("system/", views.system_status, name="system_status"),
    path("metrics", views.metrics, name="metrics"),
]
