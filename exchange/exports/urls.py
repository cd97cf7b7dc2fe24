from django.urls import path

from exchange.exports import views
from exchange.exports.api import routes
from facilities.web.url_patterns import HOSPITAL, REGION

pages = [
    path(HOSPITAL + "files/", views.exports, name="exports"),
    path(REGION + "files/", views.exports, name="exports"),
]

api = list(routes())
