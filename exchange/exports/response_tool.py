"""The response tool as a workbook that goes on calculating.

Each formula restates a rule in `bscet.rules`, and its stored value comes from that rule.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

from xlsxwriter.utility import xl_col_to_name

from bscet.queries import House, house_of
from bscet.rules.census import HOUSE
from bscet.rules.response import ResponseLine
from bscet.rules.units import UnitCount, UnitState
from facilities.models import Facility
from facilities.web.download_filters import DownloadRequest
from facilities.wording import format_datetime
from hospital.history_sheets import local_time
from sheets.writing import Cell, ColoredCell, Column, Formula, Sheet, TotalRow

UNKNOWN = "Unknown"
_YES_NO = ("yes", "no")
_UNIT = (
    Column("name", 26, label="Unit"),
    Column("service", 26, label="Service"),
    Column("open", label="Open", choices=_YES_NO, hint="No if it has neither beds nor patients."),
    Column("baseline", label="Baseline"),
    Column("additional", label="Additional"),
    Column("census", label="Census"),
    Column("discharges", label="Discharges"),
    Column("blocked", label="Blocked"),
    Column("additional_open", label="Additional open"),
    Column("is_stale", label="Stale", choices=_YES_NO, hint="Set to no with a new census."),
    Column("observed_at", 17, label="Counted"),
    Column("max_capacity", label="Max capacity"),
    Column("vacant", 10, label="Vacant at max"),
    Column("open_beds", label="Open beds"),
    Column("available", label="Available now"),
)
_WIDTHS = {"service": 26, "census": 10, "vacant": 10, "rns": 8}
_SERVICE = tuple(
    Column(key, _WIDTHS.get(key, 0), label=label, csv_only=not label)
    for key, label in {
        **{"service": "Service", "tier": "Tier", "monitored": "Monitored"},
        **{"baseline": "Baseline", "census": "Census", "discharges": "Discharges"},
        **{"additional": "Additional", "max_capacity": "Max capacity", "vacant": "Vacant at max"},
        **{"open_beds": "Open beds", "available": "Available now"},
        **{"patients_per_rn": "Patients per RN", "rns_now": "RNs now", "rns": "RNs at max"},
        **{"beds_per_extender": "Beds per extender", "extenders_now": "Extenders now"},
        **{"extenders": "Extenders at max", "units": "Open units", "counted": "Units with a count"},
        **{"stale": "Of those, stale", "as_of": ""},
    }.items()
)

# In a formula, {name} is the cell of that column in the same row.
_OF_A_UNIT = {
    "max_capacity": "{baseline}+{additional}",
    "vacant": 'IF(ISNUMBER({census}),{max_capacity}-{census}+N({discharges}),"Unknown")',
    "open_beds": 'IF({open}="yes",{baseline}+MIN(N({additional_open}),{additional}),0)',
    "available": 'IF({open}="yes",IF(AND(ISNUMBER({census}),{is_stale}="no"),'
    'MAX(0,{open_beds}-N({blocked})-{census}),"Unknown"),0)',
}
# SUM adds the same column over a service's units or a total's services. KNOWN counts its numbers.
_OF_ANY_SUM = {
    "census": 'IF(AND({units}>0,{counted}=0,SUM=0),"Unknown",SUM)',
    "discharges": 'IF(ISNUMBER({census}),SUM,"Unknown")',
    "vacant": 'IF(AND({units}>0,KNOWN=0),"Unknown",SUM)',
    "available": 'IF(AND({units}>0,{counted}={stale}),"Unknown",SUM)',
}
_STAFF = {
    "rns": "ROUNDUP({max_capacity}/{patients_per_rn},0)",
    "rns_now": "ROUNDUP({open_beds}/{patients_per_rn},0)",
    "extenders": "ROUNDUP({max_capacity}/{beds_per_extender},0)",
    "extenders_now": "ROUNDUP({open_beds}/{beds_per_extender},0)",
}


def response_tool(asked: DownloadRequest) -> list[Sheet]:
    assert isinstance(asked.place, Facility)
    house = house_of(asked.place, asked.now)
    about, help_lines = _about(house), _help(house)
    units = [unit for each in house.tool.services for unit in each.units]
    first_unit = len(help_lines) + 2
    unit_rows = (_unit(unit, row, house) for row, unit in enumerate(units, first_unit))
    rows = _lines(house, first=len(about) + 2, first_unit=first_unit) if units else []
    return [
        Sheet("Response tool", _SERVICE, rows, about, frozen_columns=1, filtered=False),
        Sheet("Units", _UNIT, unit_rows, help_lines, frozen_columns=1, filtered=False),
    ]


def _about(house: House) -> list[str]:
    fresh = house.offer.house
    holds = (
        f"{label}: {fresh[name].value if name in fresh else 'unknown'}."
        for name, (label, _) in HOUSE.items()
    )
    return [
        f"{house.facility} response tool, as of {format_datetime(house.now, house.facility.zone)}",
        " ".join(holds),
        "Change the ratios here, and the counts on the Units tab. "
        "Formulas: NYC Department of Health and Mental Hygiene.",
        "Ratios are disaster minimums that the hospital approves, never everyday staffing advice."
        + " These have not been confirmed yet." * (house.plan.ratios_approved_at is None)
        + " Some are adjusted for the incident." * house.ratios_adjusted,
    ]


def _help(house: House) -> list[str]:
    return [
        f"{house.facility} units, as of {format_datetime(house.now, house.facility.zone)}",
        "The last four columns and the response tool follow what you type here. "
        "Nothing typed here reaches Surgeboard.",
    ]


def _unit(unit: UnitState, row: int, house: House) -> list[Cell]:
    count = unit.known or UnitCount(0)
    counts = (count.occupied, count.discharges, count.blocked, count.additional_open)
    available = None if unit.takes_census and not unit.fresh else unit.available
    values = (unit.max_capacity, unit.vacant, unit.open_beds, available)
    cells = _cells(_UNIT, row)
    return [
        *(unit.name, unit.service.name, unit.takes_census, unit.baseline, unit.additional),
        *(counts if unit.known else [None] * len(counts)),
        ColoredCell("yes", "gray") if unit.stale else False,
        local_time(unit.observed_at, house.facility.zone) or ("Unknown" if unit.count else "Never"),
        *(
            _formula_cell(text, cells, v)
            for text, v in zip(_OF_A_UNIT.values(), values, strict=True)
        ),
    ]


def _lines(house: House, first: int, first_unit: int) -> Iterator[Sequence[Cell]]:
    tool, as_of = house.tool, local_time(house.now, house.facility.zone)
    for row, each in enumerate(tool.services, first):
        units = _ranges(_UNIT, first_unit, len(each.units), "Units!")
        first_unit += len(each.units)
        given = {**each.service._asdict(), "service": each.service.name, "as_of": as_of}
        yield _line(row, given, each.line, _service_formula(units))
    services = _ranges(_SERVICE, first, len(tool.services))
    totals = [
        *((f"tier {n}", line, f"{services['tier']},{n}") for n, line in tool.tiers.items()),
        ("monitored", tool.totals["monitored"], f'{services["monitored"]},"yes"'),
        ("unmonitored", tool.totals["unmonitored"], f'{services["monitored"]},"no"'),
        ("all", tool.totals["all"], f'{services["tier"]},">0"'),
    ]
    for row, (name, line, which) in enumerate(totals, first + len(tool.services)):
        named = {"service": f"Total ({name})", "as_of": as_of}
        yield TotalRow(_line(row, named, line, _total_formula(services, which)))


def _service_formula(units: Mapping[str, str]) -> Callable[[str], str]:
    opened = f'{units["open"]},"yes"'
    counted = f'{opened},{units["census"]},">=0"'
    own = {
        **_STAFF,
        "units": f"COUNTIFS({opened})",
        "counted": f"COUNTIFS({counted})",
        "stale": f'COUNTIFS({counted},{units["is_stale"]},"yes")',
    }
    return lambda key: own.get(key) or _summed(key, f"SUM({units[key]})", f"COUNT({units[key]})")


def _total_formula(services: Mapping[str, str], which: str) -> Callable[[str], str]:
    return lambda key: _summed(
        key, f"SUMIF({which},{services[key]})", f'COUNTIFS({which},{services[key]},"<>{UNKNOWN}")'
    )


def _summed(key: str, total: str, known: str) -> str:
    return _OF_ANY_SUM.get(key, "SUM").replace("SUM", total).replace("KNOWN", known)


def _line(
    row: int, given: Mapping[str, Cell], line: ResponseLine, formula: Callable[[str], str]
) -> list[Cell]:
    cells, keys = _cells(_SERVICE, row), (column.header for column in _SERVICE)
    return [
        _formula_cell(formula(key), cells, getattr(line, key))
        if key in ResponseLine._fields
        else given.get(key)
        for key in keys
    ]


def _formula_cell(text: str, cells: Mapping[str, str], value: int | None) -> Formula:
    return Formula(f"={text.format_map(cells)}", UNKNOWN if value is None else value)


def _cells(columns: Sequence[Column], row: int) -> dict[str, str]:
    return {column.header: f"{xl_col_to_name(n)}{row}" for n, column in enumerate(columns)}


def _ranges(columns: Sequence[Column], first: int, rows: int, tab: str = "") -> dict[str, str]:
    """Return each column's cell range over `rows` rows.

    Formulas select by position and not by name, since a name such as "Med*" would match others.
    """
    top, bottom = _cells(columns, first), _cells(columns, first + rows - 1)
    return {key: f"{tab}{top[key]}:{bottom[key]}" for key in top}
