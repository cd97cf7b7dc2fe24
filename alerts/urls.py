from django.urls import path

from alerts import views

pages = [path("inbox/", views.inbox, name="inbox")]
