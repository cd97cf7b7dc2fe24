from django.urls import include, path

from facilities.api import changes, registry
from facilities.views import account, invitations, join, people, places
from facilities.web.url_patterns import API_FACILITY, HOSPITAL, REGION

_any_place = [
    path("people/", people.people, name="people"),
    path("people/invite/", people.invite, name="invite"),
    path("journal/", places.journal, name="journal"),
]

pages = [
    path("setup/<slug:key>/", account.first_start, name="first_start"),
    path("accounts/", include("facilities.logins.urls")),
    path("account/", account.account, name="account"),
    path("account/tokens/new/", account.new_token, name="new_token"),
    path("tokens/<int:pk>/revoke/", account.revoke_token, name="revoke_token"),
    path("join/<str:signed>/", join.join, name="join"),
    path("join/<str:signed>/decline/", join.decline, name="decline_invitation"),
    path("invitations/<int:pk>/", invitations.invitation, name="invitation"),
    path("invitations/<int:pk>/withdraw/", invitations.withdraw, name="withdraw_invitation"),
    path("people/no-role/", people.people_with_no_role, name="people_with_no_role"),
    path("people/<int:pk>/", people.person, name="person"),
    path("people/<int:pk>/password-link/", people.password_link, name="password_link"),
    path("people/<int:pk>/access/", people.change_access, name="change_access"),
    path("people/<int:pk>/deactivate/", people.deactivate, name="deactivate_person"),
    path("people/<int:pk>/reset-two-step/", people.reset_two_step, name="reset_two_step"),
    path("roles/<int:pk>/remove/", people.remove_role, name="remove_role"),
    path("places/", places.places, name="places"),
    path("places/add-region/", places.new_region, name="new_region"),
    path(REGION, include(_any_place)),
    path(REGION + "hospitals/", places.hospitals, name="hospitals"),
    path(REGION + "hospitals/add/", places.add_hospital, name="add_hospital"),
    path(REGION + "sub-regions/add/", places.new_region, name="new_region"),
    path(REGION + "settings/", places.region_settings, name="settings"),
    path(HOSPITAL, include(_any_place)),
    path(HOSPITAL + "settings/", places.hospital_settings, name="settings"),
]

api = [
    path("regions/", registry.Regions.as_view()),
    path(REGION, registry.OneRegion.as_view()),
    path("facilities/", registry.Facilities.as_view()),
    path(API_FACILITY, registry.OneFacility.as_view()),
    path("changes/", changes.Changes.as_view()),
]
