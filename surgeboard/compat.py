"""Keeps every released import path working after its code has moved or been renamed.

Each package's `__init__` imports this module, which installs an import hook. A released module
that is gone is made on demand, and a released name is looked up in `MOVED` on first use.
Surgeboard's own code uses only the new names.
"""

import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import datetime
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any, NamedTuple, cast
from zoneinfo import ZoneInfo

# From a released module, or `module:name`, to its present place. A name's line wins over its
# module's, and a name that stays in its module's present place is written as `:name`.
# fmt: off
MOVED = {
    "alerts.webhooks.following": "alerts.webhooks.journal_consumer",
    "facilities.accounts": "facilities.logins.adapter",
    "facilities.accounts:set_password_link": "facilities.services.password_links:set_password_link",
    "facilities.addresses": "facilities.web.url_patterns",
    "facilities.api.authentication": "facilities.logins.bearer_tokens",
    "facilities.api.encoding": "facilities.web.api.encoding",
    "facilities.api.errors": "facilities.web.api.errors",
    "facilities.api.fields": "facilities.web.api.fields",
    "facilities.api.filters": "facilities.web.api.filters",
    "facilities.api.paging": "facilities.web.api.pagination",
    "facilities.api.schema": "facilities.web.api.schema",
    "facilities.api.views": "facilities.web.api.views",
    "facilities.charts": "facilities.web.charts",
    "facilities.commands": "facilities.management.base",
    "facilities.doubts": "facilities.plausibility",
    "facilities.figures": "facilities.timestamped_values",
    "facilities.forms.base": "facilities.web.forms.base",
    "facilities.forms.fields": "facilities.web.forms.fields",
    "facilities.forms.grid": "facilities.web.forms.grid",
    "facilities.forms.login": "facilities.logins.forms",
    "facilities.forms.rendering": "facilities.web.forms.rendering",
    "facilities.freshness": "facilities.web.etags",
    "facilities.importing.command": "facilities.management.import_command",
    "facilities.importing.placing": "facilities.importing.regions",
    "facilities.importing.published": "facilities.importing.header_aliases",
    "facilities.importing.states": "facilities.locations.states",
    "facilities.importing.zones": "facilities.locations.zone_lookup",
    "facilities.inserting": "facilities.db.bulk_insert",
    "facilities.journal:lock": "facilities.db.locks:lock",
    "facilities.link_tokens": "facilities.logins.link_tokens",
    "facilities.login": "facilities.logins.middleware",
    "facilities.login:DRAFT_MAX_CHARACTERS":
        "facilities.web.forms.session_drafts:DRAFT_MAX_CHARACTERS",
    "facilities.login:DRAFT_SECONDS": "facilities.web.forms.session_drafts:DRAFT_SECONDS",
    "facilities.login:draft_kept": "facilities.web.forms.session_drafts:draft_kept",
    "facilities.login:may_be_kept": "facilities.web.forms.session_drafts:may_be_kept",
    "facilities.login:typed": "facilities.web.forms.session_drafts:typed",
    "facilities.logins.guesses": "facilities.logins.credentials",
    "facilities.logins.lifetime": "facilities.logins.session_expiry",
    "facilities.logins.notes": "facilities.logins.audit",
    "facilities.once": "facilities.db.idempotency",
    "facilities.outages": "facilities.db.outages",
    "facilities.pacing": "facilities.db.pacing",
    "facilities.queueing": "facilities.db.queueing",
    "facilities.queueing:merging_repeats": "surgeboard.compat:merging_repeats",
    "facilities.refusals": "facilities.validation_errors",
    "facilities.views.pages": "facilities.web.pages",
    "facilities.views.pages:refusal_shown": "facilities.validation_errors:refusal_shown",
    "hospital.carried": "hospital.prefill",
    "hospital.kept:forget": "surgeboard.compat:forget_statuses",
    "hospital.kept:kept_statuses": "hospital.status:statuses",
    "hospital.rows:gap": "surgeboard.compat:gap",
    "hospital.watching": "hospital.alerting",
    "regional.alone": "facilities.db.locks",
    "regional.api.rollups": "regional.rollups.api",
    "regional.api.status": "regional.board.api",
    "regional.beds": "regional.board.beds",
    "regional.beds:BedTable": "surgeboard.compat:BedTable",
    "regional.beds:bed_table": "surgeboard.compat:bed_table",
    "regional.board:BedTotal": "regional.board.totals:BedTotal",
    "regional.board:FILTERS": "hospital.filters:FILTERS",
    "regional.board:Filter": "hospital.instruments.base:Filter",
    "regional.board:Part": "hospital.board_entry:Part",
    "regional.board:Summary": "regional.board.totals:Summary",
    "regional.board:UNCONFIRMED": "hospital.board_entry:UNCONFIRMED",
    "regional.board:bed_total": "regional.board.totals:bed_total",
    "regional.board:by_sub_region": "regional.board.totals:by_sub_region",
    "regional.board:color_of": "hospital.filters:color_of",
    "regional.board:ems_group": "hospital.board_entry:ems_group",
    "regional.board:for_dispatch": "regional.board.ordering:for_dispatch",
    "regional.board:on_offer": "hospital.board_entry:on_offer",
    "regional.board:select": "regional.board.filtering:select",
    "regional.board:summarize": "regional.board.totals:summarize",
    "regional.board:worst_first": "regional.board.ordering:worst_first",
    "regional.charts": "regional.rollups.charts",
    "regional.dialing": "facilities.phone_numbers",
    "regional.displays:add_display": "regional.displays.services:add_display",
    "regional.displays:display_for": "regional.displays.services:display_for",
    "regional.displays:keeper_of": "regional.displays.services:keeper_of",
    "regional.displays:revoke_display": "regional.displays.services:revoke_display",
    "regional.exports.api": "exchange.exports.api",
    "regional.exports.asking": "facilities.web.download_filters",
    "regional.exports.asking:BoardFilters": "regional.board.exports:BoardFilters",
    "regional.exports.asking:WorksheetFilters": "exchange.exports.worksheets:WorksheetFilters",
    "regional.exports.board": "regional.board.exports",
    "regional.exports.catalog": "exchange.exports.catalog",
    "regional.exports.downloads": "facilities.web.downloads",
    "regional.exports.histories": "hospital.history_sheets",
    "regional.exports.instruments": "hospital.instruments.ed_impact",
    "regional.exports.instruments:activations": "hospital.instruments.surge_plan:activations",
    "regional.exports.instruments:census": "hospital.instruments.beds:census",
    "regional.exports.instruments:delays": "hospital.instruments.surge_plan:delays",
    "regional.exports.instruments:holds": "hospital.instruments.beds:holds",
    "regional.exports.instruments:status_reports": "hospital.instruments.statewide:status_reports",
    "regional.exports.journal": "exchange.exports.journal",
    "regional.exports.lists": "exchange.exports.lists",
    "regional.exports.response_tool": "exchange.exports.response_tool",
    "regional.exports.urls": "exchange.exports.urls",
    "regional.exports.views": "exchange.exports.views",
    "regional.exports.worksheets": "exchange.exports.worksheets",
    "regional.feeds.api": "exchange.feeds.api",
    "regional.feeds.capacity": "exchange.feeds.capacity",
    "regional.feeds.have": "exchange.feeds.have",
    "regional.feeds.have_terms": "exchange.feeds.have_terms",
    "regional.feeds.have_xml": "exchange.feeds.have_xml",
    "regional.feeds.safr": "exchange.feeds.safr",
    "regional.feeds.urls": "exchange.feeds.urls",
    "regional.maps.marks:level_of": "hospital.map_marker:level_of",
    "regional.maps.marks:sign_of": "hospital.map_marker:sign_of",
    "regional.maps.marks:words_of": "hospital.map_marker:words_of",
    "regional.models:ColumnChoice": "exchange.uploads.models:ColumnChoice",
    "regional.models:Poll": "incidents.polls.models:Poll",
    "regional.models:PollAnswer": "incidents.polls.models:PollAnswer",
    "regional.models:PolledHospital": "incidents.polls.models:PolledHospital",
    "regional.models:Upload": "exchange.uploads.models:Upload",
    "regional.models:UploadContent": "exchange.uploads.models:UploadContent",
    "regional.models.polls": "incidents.polls.models",
    "regional.models.uploads": "exchange.uploads.models",
    "regional.outlook.announcing": "regional.outlook.alerting",
    "regional.outlook.following": "regional.outlook.journal_consumer",
    "regional.outlook.refreshing": "regional.outlook.services",
    "regional.placing.api": "incidents.find_bed.api",
    "regional.placing.figures": "incidents.find_bed.strain",
    "regional.placing.forms": "incidents.find_bed.forms",
    "regional.placing.obstacles": "incidents.find_bed.obstacles",
    "regional.placing.rules.beds": "hospital.rules.free_beds",
    "regional.placing.rules.needs": "incidents.find_bed.rules.needs",
    "regional.placing.rules.ranking": "incidents.find_bed.rules.ranking",
    "regional.placing.search": "incidents.find_bed.search",
    "regional.placing.urls": "incidents.find_bed.urls",
    "regional.placing.views": "incidents.find_bed.views",
    "regional.polls.api": "incidents.polls.api",
    "regional.polls.chasing": "incidents.polls.reminders",
    "regional.polls.exporting": "incidents.polls.exports",
    "regional.polls.forms": "incidents.polls.forms",
    "regional.polls.queries": "incidents.polls.queries",
    "regional.polls.rules": "incidents.polls.rules",
    "regional.polls.serializers": "incidents.polls.serializers",
    "regional.polls.services": "incidents.polls.services",
    "regional.polls.telling": "incidents.polls.notifications",
    "regional.polls.urls": "incidents.polls.urls",
    "regional.polls.views": "incidents.polls.views",
    "regional.queries": "regional.rollups.queries",
    "regional.queries:disasters_for": "edimpact.queries:disasters_for",
    "regional.queries:on_board": "facilities.queries:on_board",
    "regional.reports.asking": "regional.reports.base_views",
    "regional.reports.files": "regional.reports.exports",
    "regional.rollups:CATCH_UP": "regional.rollups.services:CATCH_UP",
    "regional.rollups:RECENT": "regional.rollups.services:RECENT",
    "regional.rollups:Slot": "regional.rollups.services:Slot",
    "regional.rollups:roll_up_changes": "regional.rollups.services:roll_up_changes",
    "regional.situation.files": "regional.situation.exports",
    "regional.situation.mailing": "regional.situation.notifications",
    "regional.summing": "regional.rollups.totals",
    "regional.tasks:chase_polls": "incidents.tasks:chase_polls",
    "regional.tasks:run_uploads": "exchange.tasks:run_uploads",
    "regional.uploads.blanks": "exchange.uploads.file_templates",
    "regional.uploads.columns": "exchange.uploads.columns",
    "regional.uploads.forms": "exchange.uploads.forms",
    "regional.uploads.importers": "exchange.uploads.importers",
    "regional.uploads.kinds": "exchange.uploads.kinds",
    "regional.uploads.results": "exchange.uploads.results",
    "regional.uploads.running": "exchange.uploads.jobs",
    "regional.uploads.services": "exchange.uploads.services",
    "regional.uploads.starting": "exchange.uploads.start_views",
    "regional.uploads.urls": "exchange.uploads.urls",
    "regional.uploads.views": "exchange.uploads.views",
    "regional.versions": "regional.board.etags",
    "regional.views.board": "regional.board.views",
    "regional.views.displays": "regional.displays.views",
    "regional.views.surge": "incidents.surge_queue.views",
    "regional.views.trend": "regional.reports.trend_views",
    "statewide.announcing": "statewide.alerting",
    "surge.announcing": "surge.alerting",
    "surge.published": "surge.header_aliases",
    "surge.rules.doubts": "surge.rules.plausibility",
    "surgeboard.embedded.heap:collect_old_garbage": "surgeboard.compat:collect_old_garbage",
    "surgeboard.frame": "surgeboard.context_processors",
}
# fmt: on

_MODULES = {old.partition(":")[0] for old in MOVED}
_PACKAGES = {name.rsplit(".", up)[0] for name in _MODULES for up in range(1, name.count("."))}


# Released functions whose mechanism is gone. `MOVED` leads to them.


def gap(moment: datetime, kind: str) -> str:
    """Return the `<time>` element for a moment's `age`, or for its time if `kind` is `near`."""
    elements = import_module("facilities.web.time_elements")
    element = elements.age_element if kind == "age" else elements.near_element
    return cast(str, element(moment, ZoneInfo("UTC")))


def collect_old_garbage() -> None:
    """Do nothing, since the garbage collector runs at Python's default thresholds."""


def merging_repeats() -> AbstractContextManager[None]:
    """Do nothing, since queueing always merges repeated requests for a task."""
    return nullcontext()


def forget_statuses() -> None:
    """Drop the statuses that this process has worked out for itself."""
    import_module("hospital.snapshots.fallback").cache.clear()


class BedTable(NamedTuple):
    labels: list[str]
    rows: list[tuple[Any, list[Any]]]  # each status, with its offer of each bed type
    totals: list[Any]
    holds: Any
    reserve: list[int]
    planned: int
    unplanned: list[Any]
    in_part: int


def bed_table(statuses: Sequence[Any]) -> BedTable:
    """Return `summarize_beds`, with statuses in place of its lines."""
    beds = import_module("regional.board.beds")
    table = beds.summarize_beds([beds.bed_line(status) for status in statuses])
    by_id = {status.facility.pk: status for status in statuses}
    listed = [by_id[line.facility_id] for line in table.rows]
    rows = [(each, [each.offer.types.get(kind) for kind in table.types]) for each in listed]
    unplanned = [by_id[line.facility_id] for line in table.unplanned]
    totals = table.totals, table.holds, table.reserve, table.planned
    return BedTable(table.labels, rows, *totals, unplanned, table.in_part)


# The import hook


def _look_up(module: str, name: str) -> Any:
    """The module-level `__getattr__` of a released module."""
    present = MOVED.get(module, module)
    if target := MOVED.get(f"{module}:{name}"):
        where, _, name = target.partition(":")
        return getattr(import_module(where or present), name)
    if module in MOVED and name == "__all__":
        renamed = (old.partition(":")[2] for old in MOVED if old.startswith(f"{module}:"))
        return [*(each for each in vars(import_module(present)) if each[0] != "_"), *renamed]
    if module in MOVED and not name.startswith("__"):
        return getattr(import_module(present), name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _GoneModuleLoader(Loader):
    """Makes a released module that has no file."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_look_up, module.__name__)


class _ChangedModuleLoader(SourceFileLoader):
    """Loads a module that still has a file, but not all of its released names."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_look_up, module.__name__)
        super().exec_module(module)


class _ReleasedNamesFinder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if fullname not in _MODULES and fullname not in _PACKAGES:
            return None
        spec = PathFinder.find_spec(fullname, path)
        # A folder with no origin holds only the bytecode that an upgrade left behind.
        if spec is None or spec.origin is None:
            return ModuleSpec(fullname, _GoneModuleLoader(), is_package=fullname in _PACKAGES)
        if fullname in _MODULES:
            spec.loader = _ChangedModuleLoader(fullname, spec.origin)
        return spec


sys.meta_path.insert(0, _ReleasedNamesFinder())
