from django.urls import path

from facilities.addresses import REGION
from regional.api.rollups import Rollups
from regional.api.status import RegionStatus
from regional.views import board, trend

pages = [
    path("board/", board.own_board, name="boards"),
    path(REGION, board.board, name="board"),
    path(REGION + "trend/", trend.trend, name="trend"),
]

api = [
    path(REGION + "status/", RegionStatus.as_view()),
    path(REGION + "rollups/", Rollups.as_view()),
]
