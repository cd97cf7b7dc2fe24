from django.urls import URLPattern, path

from exchange.feeds.api import FacilityHave, RegionHave, Safr
from facilities.web.url_patterns import API_FACILITY, REGION

pages: list[URLPattern] = []
api = [
    path(REGION + "have.xml", RegionHave.as_view(), name="have"),
    path(API_FACILITY + "have.xml", FacilityHave.as_view(), name="have"),
    path(API_FACILITY + "safr.json", Safr.as_view(), name="safr"),
]
