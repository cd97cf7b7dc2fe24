from django.urls import path

from facilities.addresses import HOSPITAL, REGION
from regional.exports import views
from regional.exports.api import routes

pages = [
    path(HOSPITAL + "files/", views.exports, name="exports"),
    path(REGION + "files/", views.exports, name="exports"),
]

api = list(routes())
