from django.urls import path

from facilities.web.url_patterns import API_FACILITY, HOSPITAL
from surge.api.views import WorksheetRanges, Worksheets
from surge.views import history, reporting

_worksheets = HOSPITAL + "worksheets/"

pages = [
    path(_worksheets, history.history, name="worksheets"),
    path(_worksheets + "new/", reporting.report, name="report_worksheet"),
    path(_worksheets + "preview/", reporting.preview, name="preview_worksheet"),
    path(_worksheets + "ranges/", history.ranges, name="worksheet_ranges"),
    path(_worksheets + "sheet/", history.sheet, name="worksheet_sheet"),
    path(_worksheets + "<int:pk>/", history.worksheet, name="worksheet"),
    path(_worksheets + "<int:pk>/correct/", reporting.correct, name="correct_worksheet"),
]

api = [
    path(API_FACILITY + "worksheets/", Worksheets.as_view()),
    path(API_FACILITY + "worksheet-ranges/", WorksheetRanges.as_view()),
]
