from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularSwaggerSplitView

from alerts import urls as alerts
from alerts.webhooks import urls as webhooks
from bscet import urls as bscet
from edimpact import urls as edimpact
from facilities import urls as facilities
from facilities.api.views import no_such_route
from facilities.forms.background import was_saved
from hospital import urls as hospital
from regional import urls as regional
from regional.exports import urls as exports
from regional.feeds import urls as feeds
from regional.maps import urls as maps
from regional.outlook import urls as outlook
from regional.placing import urls as placing
from regional.polls import urls as polls
from regional.reports import urls as reports
from regional.situation import urls as situation
from regional.uploads import urls as uploads
from statewide import urls as statewide
from surge import urls as surge
from surgeboard import views
from surgeboard.monitoring import urls as monitoring
from surgeboard.reference import SchemaView
from surgeplan import urls as surgeplan

_api = [
    *facilities.api,
    *surge.api,
    *bscet.api,
    *statewide.api,
    *edimpact.api,
    *surgeplan.api,
    *hospital.api,
    *regional.api,
    *outlook.api,
    *placing.api,
    *polls.api,
    *reports.api,
    *situation.api,
    *exports.api,
    *feeds.api,
    *webhooks.api,
    path("schema/", SchemaView.as_view(), name="schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(template_name="api_reference.html"),
        name="api_reference",
    ),
    re_path("", no_such_route),
]

handler500 = "surgeboard.failures.server_error"

urlpatterns = [
    path("", views.start, name="start"),
    path("healthz", views.healthz),
    path("receipts/", was_saved),
    path("api/v1/", include(_api)),
    *facilities.pages,
    *alerts.pages,
    *surge.pages,
    *bscet.pages,
    *statewide.pages,
    *edimpact.pages,
    *surgeplan.pages,
    *hospital.pages,
    *regional.pages,
    *maps.pages,
    *outlook.pages,
    *placing.pages,
    *polls.pages,
    *reports.pages,
    *situation.pages,
    *uploads.pages,
    *exports.pages,
    *webhooks.pages,
    *monitoring.pages,
]
