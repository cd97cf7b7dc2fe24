from django.urls import URLPattern, path

from facilities.web.url_patterns import HOSPITAL, REGION
from regional.maps import views

pages: list[URLPattern] = [
    path(REGION + "map/", views.region_map, name="map"),
    path(HOSPITAL + "map-popup/", views.popup, name="map_popup"),
]
api: list[URLPattern] = []
