from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularSwaggerSplitView

from alerts import urls as alerts
from alerts.webhooks import urls as webhooks
from bscet import urls as bscet
from edimpact import urls as edimpact
from exchange import urls as exchange
from facilities import urls as facilities
from facilities.web.api.views import no_such_route
from facilities.web.forms.background import was_saved
from hospital import urls as hospital
from incidents import urls as incidents
from regional import urls as regional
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
    *incidents.api,
    *regional.api,
    *exchange.api,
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
    *incidents.pages,
    *regional.pages,
    *exchange.pages,
    *webhooks.pages,
    *monitoring.pages,
]
