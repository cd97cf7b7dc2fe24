"""What each part is given: the version to measure, the sizes, and installations of it."""

from argparse import Namespace
from contextlib import AbstractContextManager
from typing import NamedTuple

from benchmarks import country
from benchmarks.installations import Installation, Installer, Stage
from benchmarks.versions import Version


class Context(NamedTuple):
    version: Version
    options: Namespace
    installer: Installer

    def install(
        self, stage: Stage, facilities: int | None = None, *, sqlite: bool = False
    ) -> AbstractContextManager[Installation]:
        facilities = facilities or self.options.facilities
        return self.installer.install(self.version, facilities, stage, sqlite=sqlite)

    def seconds(self, default: float) -> float:
        """Return how long a load should last."""
        return self.options.seconds or default

    @property
    def full_states(self) -> list[str]:
        """Return the states of 300 hospitals, or the only state of a smaller country."""
        lasts = range(country.IN_A_STATE, self.options.facilities + 1, country.IN_A_STATE)
        return [country.state_of(number) for number in lasts or [1]]

    @property
    def state_size(self) -> int:
        return min(int(self.options.facilities), country.IN_A_STATE)

    @property
    def has_several_states(self) -> bool:
        return bool(self.options.facilities > country.IN_A_STATE)
