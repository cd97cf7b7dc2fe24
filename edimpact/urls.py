from django.urls import path

from edimpact.api.disasters import EndOfDisaster, InternalDisasters
from edimpact.api.impact import EdImpact
from edimpact.api.specialties import Specialties
from edimpact.views import disasters, impact, specialties
from facilities.web.url_patterns import API_FACILITY, HOSPITAL, REGION

pages = [
    path(HOSPITAL + "ed-impact/", impact.history, name="impact_history"),
    path(HOSPITAL + "ed-impact/new/", impact.enter, name="score_impact"),
    path(HOSPITAL + "ed-impact/preview/", impact.preview, name="preview_impact"),
    path(HOSPITAL + "ed-impact/<int:pk>/", impact.scorecard, name="impact_score"),
    path(HOSPITAL + "ed-impact/<int:pk>/correct/", impact.correct, name="correct_impact"),
    path(HOSPITAL + "specialties/<str:specialty>/", specialties.change, name="specialty"),
    path(HOSPITAL + "internal-disaster/", disasters.declare, name="declare_disaster"),
    path(HOSPITAL + "internal-disaster/end/", disasters.end, name="end_disaster"),
    path(REGION + "settings/specialties/", specialties.region_list, name="specialty_list"),
]

api = [
    path(API_FACILITY + "ed-impact/", EdImpact.as_view()),
    path(API_FACILITY + "specialties/", Specialties.as_view()),
    path(API_FACILITY + "internal-disasters/", InternalDisasters.as_view()),
    path(API_FACILITY + "internal-disasters/end/", EndOfDisaster.as_view()),
]
