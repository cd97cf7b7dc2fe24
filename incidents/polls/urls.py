from django.urls import path

from facilities.web.downloads import MEDIA_TYPES
from facilities.web.url_patterns import API_FACILITY, HOSPITAL, REGION
from incidents.polls import api as routes
from incidents.polls import views

_POLL = REGION + "polls/<int:pk>/"

pages = [
    path(REGION + "polls/", views.region_polls, name="polls"),
    path(REGION + "polls/new/", views.ask, name="new_poll"),
    path(_POLL, views.results, name="poll"),
    path(_POLL + "chase/", views.chase, name="chase_poll"),
    path(_POLL + "close/", views.close, name="close_poll"),
    path(HOSPITAL + "polls/", views.hospital_polls, name="polls"),
    path(HOSPITAL + "polls/<int:pk>/", views.answer, name="answer_poll"),
]

api = [
    path(REGION + "polls/", routes.Polls.as_view()),
    path(_POLL, routes.OnePoll.as_view()),
    path(_POLL + "chase/", routes.Chase.as_view()),
    path(_POLL + "close/", routes.Close.as_view()),
    *(
        path(f"{_POLL}answers.{each}", routes.download_view(each).as_view(), name=f"poll.{each}")
        for each in MEDIA_TYPES
    ),
    path(API_FACILITY + "polls/", routes.FacilityPolls.as_view()),
    path(API_FACILITY + "polls/<int:pk>/answers/", routes.Answers.as_view()),
]
