from django.urls import path

from facilities.addresses import HOSPITAL, REGION
from regional.api.rollups import Rollups
from regional.api.status import RegionStatus
from regional.views import board, displays, surge, trend

pages = [
    path("board/", board.own_board, name="boards"),
    path(REGION, board.board, name="board"),
    path(REGION + "ems/", board.dispatch, name="dispatch"),
    path(REGION + "beds/", board.beds, name="region_beds"),
    path(HOSPITAL + "beds/displays/", displays.links, name="displays"),
    path(REGION + "surge/", surge.queue, name="surge_queue"),
    path(REGION + "surge/many/", surge.activate_many, name="activate_many"),
    path(REGION + "wall/", board.wall, name="wall"),
    path(REGION + "settings/displays/", displays.links, name="displays"),
    path("displays/<int:pk>/revoke/", displays.revoke, name="revoke_display"),
    path("display/<slug:key>/", board.display, name="display"),
    path(REGION + "trend/", trend.trend, name="trend"),
]

api = [
    path(REGION + "status/", RegionStatus.as_view()),
    path(REGION + "rollups/", Rollups.as_view()),
]
