from django.urls import path

from facilities.web.url_patterns import REGION
from incidents.find_bed import urls as find_bed
from incidents.polls import urls as polls
from incidents.surge_queue import views as surge_queue

pages = [
    path(REGION + "surge/", surge_queue.queue, name="surge_queue"),
    path(REGION + "surge/many/", surge_queue.activate_many, name="activate_many"),
    *find_bed.pages,
    *polls.pages,
]

api = [*find_bed.api, *polls.api]
