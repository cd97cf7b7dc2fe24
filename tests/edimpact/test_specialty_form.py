from edimpact.models import SpecialtyReport
from facilities.models import JournalEntry
from tests.cast import at, pages_as
from tests.edimpact.test_specialties import HARBOR, HELIPAD, helipad, listed
from tests.reading import fields_of, submit, text_of


def stored(api):
    found = listed(api)["helipad"]
    return found["status"], found["end"], found["planned"]


def test_it_opens_on_what_is_stored_and_saving_it_keeps_the_end(api, pages, clock):
    clock(at("10:05:30"))
    helipad(api, "closed", end=at("18:00"))
    clock(at("11:00"))
    page = pages.get(HELIPAD)
    assert "Closed until 18:00 EST." in text_of(page)
    fields = fields_of(page)
    assert (fields["status"], fields["end"]) == ("closed", "2027-01-12T18:00")
    saved = pages.post(HELIPAD, fields, follow=True)
    assert "Saved. Helipad: closed until 18:00 EST." in text_of(saved)
    assert listed(api)["helipad"]["begin"] == at("10:05:30").isoformat()


def test_reopening_drops_the_closures_times(api, pages, clock):
    helipad(api, "closed", end=at("18:00"))
    clock(at("11:00"))
    submit(pages, HELIPAD, status="open")
    assert stored(api) == ("open", None, None)
    assert listed(api)["helipad"]["begin"] == at("11:00").isoformat()


def test_an_expired_closure_asks_how_it_stands(api, pages, clock):
    helipad(api, "closed", end=at("11:00"))
    clock(at("12:00"))
    refused = text_of(submit(pages, HELIPAD))
    assert "Was closed until 11:00 EST, and is unconfirmed." in refused
    assert "Choose how it stands now." in refused


def test_a_planned_closure_is_not_called_closed_before_it_begins(api, pages):
    helipad(api, "open")
    fields = fields_of(pages.get(HELIPAD)) | {"status": "closed", "begin": "2027-01-12T13:00"}
    saved = text_of(pages.post(HELIPAD, fields, follow=True))
    assert "Saved. Helipad: open. Planned: closed from 13:00 EST." in saved
    said = JournalEntry.objects.latest("id").summary
    assert said == "Helipad: closed from Jan 12, 2027, 13:00 EST"


def test_a_plan_outlasts_an_untouched_save_and_is_canceled_only_on_a_yes(api, pages):
    helipad(api, "open")
    planned = helipad(api, "closed", begin=at("13:00"), end=at("14:00"))["planned"]
    assert submit(pages, HELIPAD).status_code == 302
    asked = submit(pages, HELIPAD, status="open")
    assert "cancels the plan: closed from 13:00 EST until 14:00 EST." in text_of(asked)
    assert stored(api) == ("open", None, planned)
    pages.post(HELIPAD, fields_of(asked))
    assert stored(api) == ("open", None, None)


def test_an_old_page_shows_a_colleagues_closure_and_undoes_nothing(api, pages):
    helipad(api, "open")
    fields = fields_of(pages.get(HELIPAD))
    helipad(api, "closed", end=at("18:00"))
    asked = pages.post(HELIPAD, fields)
    assert "Was: Open Now: Closed until Jan 12, 2027, 18:00 EST" in text_of(asked)
    assert SpecialtyReport.objects.count() == 2
    assert pages.post(HELIPAD, fields_of(asked)).status_code == 302
    assert stored(api) == ("closed", at("18:00").isoformat(), None)


def test_removing_what_a_colleague_removed_says_so(coordinator):
    pages = pages_as(coordinator)
    pages.post(HARBOR, {"remove": "ecpr"})
    again = pages.post(HARBOR, {"remove": "ecpr"}, follow=True)
    assert "That specialty is no longer on the list." in text_of(again)
