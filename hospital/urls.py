from django.urls import path

from facilities.addresses import API_FACILITY, HOSPITAL
from hospital import views
from hospital.api import FacilityStatus

pages = [
    path(HOSPITAL, views.home, name="hospital"),
    path(HOSPITAL + "status/beds/", views.bed_counts, name="status_counts"),
    path(HOSPITAL + "check-in/", views.check_in, name="check_in"),
    path(HOSPITAL + "check-in/preview/", views.preview, name="preview_check_in"),
]
api = [path(API_FACILITY + "status/", FacilityStatus.as_view())]
