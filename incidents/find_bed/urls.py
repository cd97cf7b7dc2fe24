from django.urls import path

from facilities.web.url_patterns import REGION
from incidents.find_bed.api import FindBed
from incidents.find_bed.views import find_bed

pages = [path(REGION + "find-a-bed/", find_bed, name="find_bed")]
api = [path(REGION + "find-a-bed/", FindBed.as_view())]
