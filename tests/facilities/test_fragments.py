import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facilities.web.fragments import MAX_HELD, Part, Rows, fragment_hash, parse_hashes
from tests.live_client import LiveClient

TEXTS = st.lists(st.sampled_from(["", "é", *(f"<tr>{number}</tr>" for number in range(8))]))


def refresh(client, part):
    answer = part.encode(parse_hashes(client.headers().get("Live-Fragments", "")))
    client.receive(200, {}, answer)
    return answer


@given(st.lists(st.lists(TEXTS, max_size=3), max_size=5))
def test_any_part_is_rebuilt_from_any_other(versions):
    client, held = LiveClient(), set()
    for sections in versions:
        texts = [text for section in sections for text in section]
        answer = refresh(client, Part([Rows.of(section) for section in sections]))
        assert client.html == "".join(texts)
        assert not any(text and text in answer for text in held)
        held = set(texts)


def test_only_the_rows_that_a_browser_lacks_are_loaded():
    texts, asked = ["a", "b", "c", "d"], []

    def load(positions):
        asked.append(positions)
        return [texts[position] for position in positions]

    part = Part([Rows([fragment_hash(text) for text in texts], load)])
    answer = part.encode([fragment_hash(text) for text in "dab"])
    assert answer == f"<!--=1+2--><!--#{fragment_hash('c')}-->c<!--=0+1--><!--#-->"
    assert part.encode(part.sections[0].hashes) == "<!--=0+4--><!--#-->"
    assert asked == [[2]]


def test_a_row_that_changes_before_it_is_loaded_is_not_taken_for_the_old_one():
    client = LiveClient()
    refresh(client, Part([Rows([fragment_hash("open")], lambda positions: ["closed"])]))
    assert client.html == "closed"
    refresh(client, Part([Rows.of(["open"])]))
    assert client.html == "open"


def test_a_part_can_be_cached():
    part = Part([Rows.of(["a", "b"])])
    assert pickle.loads(pickle.dumps(part)).encode() == part.encode()


@pytest.mark.parametrize("header", ["short", "AAAA-->A", "AAAAAAAé", "A" * 8 * (MAX_HELD + 1)])
def test_a_malformed_header_names_nothing(header):
    assert parse_hashes(header) == []
