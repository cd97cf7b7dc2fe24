from django.urls import URLPattern, path

from facilities.addresses import API_FACILITY, REGION
from regional.feeds.api import FacilityHave, RegionHave, Safr

pages: list[URLPattern] = []
api = [
    path(REGION + "have.xml", RegionHave.as_view(), name="have"),
    path(API_FACILITY + "have.xml", FacilityHave.as_view(), name="have"),
    path(API_FACILITY + "safr.json", Safr.as_view(), name="safr"),
]
