"""Measure the release and the present code on a made-up country, and print them in one table."""

import os
import signal
import sys
import time
import traceback
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import country, long_history
from benchmarks.installations import Installer
from benchmarks.parts import embedded, first_reads, own_data, rush, single_requests, sweeps
from benchmarks.parts.context import Context
from benchmarks.results import MISSED, Result, table
from benchmarks.versions import PRESENT, RELEASE, extract_release

PARTS: dict[str, Callable[[Context], list[Result]]] = {
    "rush": rush.saturated,
    "even-rush": rush.even,
    "embedded": embedded.check_ins,
    "refresh": embedded.refresh_size,
    "restart": first_reads.after_a_restart,
    "falling-due": first_reads.as_it_falls_due,
    "304": single_requests.not_modified,
    "idle-sweep": sweeps.idle,
    "long-history": own_data.long_history,
    "sweep": sweeps.all_due,
    "boards": single_requests.pages_and_saves,
    "status": single_requests.against_stock_serializer,
    "boards-history": single_requests.with_more_history,
    "memory": embedded.memory,
    "imports": own_data.imports,
    "refusals": single_requests.refusals,
}


def main() -> None:
    options, began = _options(), time.monotonic()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that servers and databases go
    with TemporaryDirectory(prefix="surgeboard-release-") as folder:
        release = extract_release(Path(folder))
        if release is None:
            print(f"Git does not have release {RELEASE} here, so the present code runs alone.")
        versions = [release, PRESENT] if release and not options.no_release else [PRESENT]
        installer = Installer(release or PRESENT, options.postgres, options.days, options.keep)
        before: list[Result] = []
        after: list[Result] = []
        failures = []
        with closing(installer):
            for part in options.parts:
                for version in versions:
                    results = _run(part, Context(version, options, installer))
                    if results is None:
                        failures.append(f"{part} of the {version.name}")
                    (before if version.is_release else after).extend(results or ())
    print(f"\n{table(before, after)}\n\nThe benchmark took {time.monotonic() - began:.0f} s.")
    failures += (each.work for each in after if each.fails_the_run and each.verdict(None) == MISSED)
    if failures:
        sys.exit(f"FAILED: {'; '.join(failures)}.")


def _run(part: str, context: Context) -> list[Result] | None:
    """Return None if the part fails, which must not cost the figures of the others."""
    print(f"\n{part}, {context.version.name}")
    began = time.monotonic()
    try:
        results = PARTS[part](context)
    except Exception:
        traceback.print_exc()
        return None
    for result in results:
        print(f"  {result.work}: {result}")
    print(f"  This part took {time.monotonic() - began:.0f} s.")
    return results


def _options() -> Namespace:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"default: {' '.join(PARTS)}")
    parser.add_argument(
        "--postgres",
        metavar="URL",
        default=os.environ.get("TEST_DATABASE_URL") or None,
        help="a server on which to make scratch databases. Default: TEST_DATABASE_URL, or SQLite.",
    )
    parser.add_argument("--no-release", action="store_true", help="measure only the present code.")
    parser.add_argument(
        "--keep",
        action="store_true",
        help="leave the built data on the PostgreSQL server, or use what an earlier run left.",
    )
    sizes = (
        ("--facilities", int, 6000, f"in the country, at least {country.ORIGINALS}"),
        ("--days", int, 30, "of twice-daily worksheets that each has"),
        ("--boards", int, 200, "open during a rush"),
        ("--embedded-boards", int, 300, "open in the embedded part"),
        ("--spread", float, 300, "seconds over which the even rush's reports arrive"),
        ("--minutes", float, 10, "of load in the memory part"),
        ("--rounds", int, 3, "of the slowest measurements, of which the median is taken"),
        ("--history-hospitals", int, long_history.HOSPITALS, "in the long-history part"),
        (
            "--history-days",
            int,
            long_history.DAYS,
            "of the shorter history in the long-history part",
        ),
        ("--rows", int, 200_000, "to import"),
    )
    for name, kind, default, meaning in sizes:
        said = f"{meaning}. Default: {default}."
        parser.add_argument(name, type=kind, default=default, metavar="N", help=said)
    parser.add_argument(
        "--state-boards",
        type=int,
        metavar="N",
        help="how many of a rush's boards show 300 facilities, and not 30. Default: a tenth.",
    )
    parser.add_argument(
        "--seconds",
        type=int,
        metavar="N",
        help=f"how long each load lasts. Default: {rush.SATURATED_SECONDS} for the rush,"
        f" {embedded.CHECK_IN_SECONDS} for embedded, and the whole of the even rush.",
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"{min(unknown)} is not a part. Choose from: {', '.join(PARTS)}.")
    for name in (*(size[0] for size in sizes), "--seconds"):
        value = getattr(options, name[2:].replace("-", "_"))
        if value is not None and value <= 0:
            parser.error(f"{name} must be more than 0.")
    if options.facilities < country.ORIGINALS:
        parser.error(f"--facilities must be at least {country.ORIGINALS}.")
    if options.state_boards is None:
        options.state_boards = options.boards // 10
    if not 0 <= options.state_boards <= options.boards:
        parser.error("--state-boards must be from 0 to the number of boards.")
    if options.keep and not options.postgres:
        parser.error("--keep needs --postgres.")
    options.parts = list(dict.fromkeys(options.parts or PARTS))
    return options


if __name__ == "__main__":
    main()
