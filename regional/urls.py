from django.urls import path

from facilities.web.url_patterns import HOSPITAL, REGION
from regional.board import views as board
from regional.board.api import RegionStatus
from regional.displays import views as displays
from regional.maps import urls as maps
from regional.outlook import urls as outlook
from regional.reports import trend_views
from regional.reports import urls as reports
from regional.rollups.api import Rollups
from regional.situation import urls as situation

pages = [
    path("board/", board.own_board, name="boards"),
    path(REGION, board.board, name="board"),
    path(REGION + "ems/", board.dispatch, name="dispatch"),
    path(REGION + "beds/", board.beds, name="region_beds"),
    path(HOSPITAL + "beds/displays/", displays.links, name="displays"),
    path(REGION + "wall/", board.wall, name="wall"),
    path(REGION + "settings/displays/", displays.links, name="displays"),
    path("displays/<int:pk>/revoke/", displays.revoke, name="revoke_display"),
    path("display/<slug:key>/", board.display, name="display"),
    path(REGION + "trend/", trend_views.trend, name="trend"),
    *maps.pages,
    *outlook.pages,
    *reports.pages,
    *situation.pages,
]

api = [
    path(REGION + "status/", RegionStatus.as_view()),
    path(REGION + "rollups/", Rollups.as_view()),
    *outlook.api,
    *reports.api,
    *situation.api,
]
