from django.urls import path

from facilities.addresses import REGION
from regional.placing.api import FindBed
from regional.placing.views import find_bed

pages = [path(REGION + "find-a-bed/", find_bed, name="find_bed")]
api = [path(REGION + "find-a-bed/", FindBed.as_view())]
