"""The order of the hospitals that can take patients, and a split of many among them."""

import heapq
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

STRAINS = ("green", "yellow", "orange", "red")  # each is one step above the last
MILES_A_STEP = 5
MILES_FOR_NO_BEDS = 10
# Beyond those that it needs, a split takes in hospitals that score nearly as well as the first.
NEARLY_AS_GOOD = 15
SHARED_AMONG = 8


class RankedOption(NamedTuple):
    beds: int
    strain: int
    miles: Fraction | None

    def score(self, patients: int) -> Fraction:
        """Return the distance plus penalties for strain and few beds, in miles. Lower is better."""
        tightness = Fraction(patients, patients + self.beds)
        return (self.miles or 0) + MILES_A_STEP * self.strain + MILES_FOR_NO_BEDS * tightness

    def order(self, patients: int) -> tuple[bool, bool, Fraction]:
        """Return the sort key, in which an unknown distance comes after every known one."""
        return not self.beds, self.miles is None, self.score(patients)


def split_patients(ranked: Sequence[RankedOption], patients: int) -> list[int]:
    """Return how many patients go to each hospital. Any with no bed left are not allocated."""
    if sum(option.beds for option in ranked) <= patients:
        return [option.beds for option in ranked]
    shares = [0] * len(ranked)
    # Each patient goes where the load is lightest so far, and to the better ranked of equals.
    loads = [(0.0, place) for place in range(_sharing(ranked, patients)) if ranked[place].beds]
    for _ in range(patients):
        place = heapq.heappop(loads)[1]
        shares[place] += 1
        beds, strain, _miles = ranked[place]
        if shares[place] < beds:
            heapq.heappush(loads, (shares[place] / (beds * (len(STRAINS) - strain)), place))
    return shares


def _sharing(ranked: Sequence[RankedOption], patients: int) -> int:
    """Return how many hospitals, from the top of the ranking, share the patients."""
    first, beds = ranked[0], 0
    for place, option in enumerate(ranked):
        comparable = (option.miles is None) == (first.miles is None)
        close = comparable and option.score(patients) - first.score(patients) <= NEARLY_AS_GOOD
        if beds >= patients and not (close and place < SHARED_AMONG):
            return place
        beds += option.beds
    return len(ranked)
