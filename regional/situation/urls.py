from django.urls import URLPattern, path

from facilities.web.url_patterns import REGION
from regional.situation import views

pages = [
    path(REGION + "reports/past-board/", views.past_board, name="past_board"),
    path(REGION + "reports/situation/", views.situation, name="situation"),
    path(REGION + "reports/situation/mail/", views.mail, name="situation_mail"),
]
api: list[URLPattern] = []
