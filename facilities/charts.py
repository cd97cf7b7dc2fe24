"""What static/charts.js draws. A chart's figures also stand in a table on its page."""

from typing import Literal, NotRequired, TypedDict

from facilities.schedule import Collection


class Series(TypedDict):
    label: str
    values: list[float | None]  # None is a gap, never a zero
    color: str  # the name of a design token
    point_colors: NotRequired[list[str | None]]


class Chart(TypedDict):
    key: str
    title: str
    kind: Literal["line", "stack"]
    labels: list[str]
    series: list[Series]
    unit: NotRequired[str]
    limits: NotRequired[tuple[float, float]]
    marks: NotRequired[dict[str, float]]  # a dashed line where each status color starts


def collections_until(last: Collection, number: int) -> list[Collection]:
    collections = [last]
    while len(collections) < number:
        collections.append(collections[-1].previous)
    return collections[::-1]


def label(collection: Collection) -> str:
    return f"{collection.date:%b} {collection.date.day} {collection.period.upper()}"
