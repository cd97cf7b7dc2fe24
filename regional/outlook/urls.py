from django.urls import path

from facilities.web.url_patterns import API_FACILITY, HOSPITAL, REGION
from regional.outlook import views
from regional.outlook.api import FacilityOutlook, RegionOutlook

pages = [
    path(HOSPITAL + "outlook/", views.outlook, name="outlook"),
    path(REGION + "outlook/", views.outlook, name="outlook"),
]

api = [
    path(API_FACILITY + "outlook/", FacilityOutlook.as_view()),
    path(REGION + "outlook/", RegionOutlook.as_view()),
]
