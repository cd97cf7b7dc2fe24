from edimpact.models import InternalDisaster
from tests.alerts.telling import declare, end
from tests.cast import pages_as
from tests.reading import fields_of, text_of

FORM = "/hospitals/0042/internal-disaster/"


def test_a_declaration_left_open_shows_one_that_was_declared_and_ended_meanwhile(
    hospital, supervisor
):
    pages = pages_as(supervisor)
    fields = fields_of(pages.get(FORM)) | {"cause": "Flood", "confirm": "on"}
    declare(hospital)
    end(hospital)

    asked = pages.post(FORM, fields)
    assert "Last internal disaster Was: None Now: Ended Jan 12, 2027, 10:05 EST" in text_of(asked)
    assert InternalDisaster.objects.count() == 1

    answers = [pages.post(FORM, fields_of(asked)) for _ in range(2)]
    assert answers[0].url == answers[1].url
    assert InternalDisaster.objects.count() == 2
