from datetime import timedelta

from facilities import clock_skew
from facilities.reporting import observation_time, outranks
from tests.cast import at


def test_a_report_that_waited_for_the_lock_is_still_the_later_word(clock):
    assert observation_time(None, at("10:04:58"), newest=at("10:05")) == at("10:05")


def test_a_new_report_does_not_take_the_time_of_one_from_the_future(clock):
    assert observation_time(None, at("10:05"), newest=at("16:05")) == at("10:05")


def test_only_a_believable_later_record_outranks_a_new_one(clock):
    now = at("10:05")
    assert outranks(at("10:00"), at("09:00"), now)
    assert not outranks(at("09:00"), at("10:00"), now)
    assert not outranks(at("16:05"), at("09:00"), now)


def test_a_report_made_during_a_long_import_outranks_its_rows(clock):
    assert outranks(at("10:04"), at("09:00"), now=at("09:50"))


def test_a_record_from_the_future_is_stale():
    lasts, now = timedelta(hours=1), at("10:05")
    times = ("09:04", "09:05", "10:06", "10:08")
    stale = [clock_skew.is_stale(at(time), lasts, now) for time in times]
    assert stale == [True, False, False, True]
