from django.urls import path

from facilities.addresses import API_FACILITY, HOSPITAL
from hospital import views
from hospital.api import FacilityStatus

pages = [path(HOSPITAL, views.home, name="hospital")]
api = [path(API_FACILITY + "status/", FacilityStatus.as_view())]
