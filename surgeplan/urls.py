from django.urls import path

from facilities.web.url_patterns import API_FACILITY, HOSPITAL
from surgeplan.api import Activations, Delays
from surgeplan.views import levels, plan, requests

_surge = HOSPITAL + "surge/"
_drill = {"drill": True}

pages = [
    path(_surge + "delays/", levels.delays, name="record_delays"),
    path(_surge + "level/", levels.change, name="change_level"),
    path(_surge + "drill/level/", levels.change, _drill, name="drill_change_level"),
    path(_surge + "level/request/", levels.ask, name="request_level"),
    path(_surge + "drill/level/request/", levels.ask, _drill, name="drill_request_level"),
    path(_surge + "incidents/<int:pk>/tick/", levels.tick, name="tick"),
    path(_surge + "resources/new/", requests.ask_for_resource, name="request_resource"),
    path(
        _surge + "drill/resources/new/",
        requests.ask_for_resource,
        _drill,
        name="drill_request_resource",
    ),
    path(_surge + "resources/<int:pk>/", requests.answer, name="answer_resource"),
    path(
        _surge + "level-requests/<int:pk>/",
        requests.answer,
        {"for_level": True},
        name="answer_level",
    ),
    path(_surge + "accommodations/new/", requests.draft_accommodation, name="new_accommodation"),
    path(_surge + "accommodations/<int:pk>/", requests.accommodation, name="accommodation"),
    path(
        _surge + "accommodations/<int:pk>/edit/",
        requests.draft_accommodation,
        name="edit_accommodation",
    ),
    path(
        _surge + "accommodations/<int:pk>/decision/",
        requests.decide_accommodation,
        name="decide_accommodation",
    ),
    path(
        _surge + "accommodations/<int:pk>/discard/",
        requests.discard_accommodation,
        name="discard_accommodation",
    ),
    path(_surge + "plan/", plan.read, name="surge_plan"),
    path(_surge + "plan/contacts/", plan.edit_settings, name="surge_settings"),
    path(_surge + "plan/<int:level>/", plan.edit_level, name="edit_checklist"),
]

api = [
    path(API_FACILITY + "activations/", Activations.as_view()),
    path(API_FACILITY + "delays/", Delays.as_view()),
]
