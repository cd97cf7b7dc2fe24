from django.urls import path

from bscet.api import census as census_api
from bscet.api import plan as plan_api
from bscet.api.totals import ResponseTool
from bscet.views import census, committee, dashboard, plan
from facilities.web.url_patterns import API_FACILITY, HOSPITAL

_beds = HOSPITAL + "beds/"
_unit = _beds + "census/units/<int:pk>/"

pages = [
    path(_beds, dashboard.dashboard, name="beds"),
    path(_beds + "wall/", dashboard.dashboard, {"wall": True}, name="bed_wall"),
    path(_beds + "census/", census.choose_unit, name="census"),
    path(_beds + "census/house/", census.count_house, name="count_house"),
    path(_beds + "census/holds/", census.count_holds, name="count_holds"),
    path(_beds + "census/round/", census.call_round, name="call_round"),
    path(_unit, census.count_unit, name="count_unit"),
    path(_unit + "preview/", census.preview, name="preview_census"),
    path(_unit + "open/", census.open_area, name="open_unit"),
    path(_unit + "close/", census.close_area, name="close_unit"),
    path(_beds + "response-tool/", dashboard.response_tool, name="response_tool"),
    path(_beds + "response-tool/ratios/", plan.adjust_ratios, name="adjust_ratios"),
    path(_beds + "planner/", dashboard.planner, name="planner"),
    path(_beds + "meetings/", committee.meetings, name="bed_meetings"),
    path(_beds + "meetings/<int:pk>/", committee.meeting, name="bed_meeting"),
    path(_beds + "plan/", plan.master, name="bed_plan"),
    path(_beds + "plan/units/", plan.edit_units, name="edit_units"),
    path(_beds + "plan/services/", plan.edit_services, name="edit_services"),
    path(_beds + "readiness/", committee.readiness, name="readiness"),
    path(_beds + "readiness/thresholds/", plan.thresholds, name="bed_thresholds"),
    path(_beds + "readiness/<slug:sheet>/", committee.sheet, name="bed_sheet"),
    path(_beds + "readiness/<slug:sheet>/<slug:scope>/", committee.sheet, name="bed_sheet"),
]

api = [
    path(API_FACILITY + "units/", plan_api.Units.as_view()),
    path(API_FACILITY + "units/open/", plan_api.Opening.as_view()),
    path(API_FACILITY + "units/close/", plan_api.Closing.as_view()),
    path(API_FACILITY + "services/", plan_api.Services.as_view()),
    path(API_FACILITY + "census/", census_api.Censuses.as_view()),
    path(API_FACILITY + "holds/", census_api.Holds.as_view()),
    path(API_FACILITY + "response-tool/", ResponseTool.as_view()),
]
