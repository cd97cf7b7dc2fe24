"""The page ranks by cached verdicts, and must agree with a search that reads every hospital."""

from django.utils import timezone

from facilities.models import Facility
from hospital.status import statuses
from incidents.find_bed.live_search import search
from incidents.find_bed.search import BedQuery, Candidate, Verdict, find_beds
from statewide.models import CurrentStatus
from tests.cast import at
from tests.incidents.find_bed.asking import open_hospital, say, specialty

LISTS = ("offered", "call_to_confirm", "left_out")


def ask(question, shown=lambda answer: ()):
    return search(Facility.objects.select_related("region"), question, timezone.now(), shown)[0]


def names(answer):
    return [[each.by_name[0] for each in getattr(answer, name)] for name in LISTS]


def test_it_agrees_with_a_full_search_and_reads_only_what_is_shown(region, hospital, clock):
    bay, cove, dune = (open_hospital(region, name) for name in ("Bay", "Cove", "Dune"))
    changes = (
        (bay, {"beds_medsurg": 1}),
        (cove, {"diversion": "full"}),
        (dune, {"clinical": "full"}),
    )
    for facility, values in changes:
        say(facility, **values)
        for question in BedQuery(), BedQuery("adult_icu"), BedQuery(patients=30, start=dune):
            whole = find_beds(
                statuses(Facility.objects.all(), timezone.now()), question, at("10:05")
            )
            answer = ask(question, lambda answer: answer.left_out)
            assert (names(answer), answer.placed) == (names(whole), whole.placed)
            assert all(isinstance(each, Candidate) for each in answer.left_out)
            assert all(isinstance(each, Verdict) for each in answer.offered)


def test_a_specialty_comes_to_close_soon_with_no_report(region, clock):
    specialty(open_hospital(region, "Bay"), "ct_scanner", "open", end=at("14:07"))
    question = BedQuery(specialties={"ct_scanner": "CT scanner"})
    assert names(ask(question)) == [["bay"], [], []]
    clock(at("10:08"))
    assert names(ask(question)) == [[], ["bay"], []]


def test_a_hospital_that_changes_as_it_is_read_is_ranked_again(region):
    bay = open_hospital(region, "Bay")
    assert names(ask(BedQuery())) == [["bay"], [], []]
    CurrentStatus.objects.filter(facility=bay).delete()  # which leaves its stamp as it was
    assert names(ask(BedQuery(), lambda answer: answer.offered)) == [[], ["bay"], []]
