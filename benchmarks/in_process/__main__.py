"""The child's side of `Version.call`. One file brings the arguments and takes the result back."""

import os
import pickle
import pkgutil
import signal
import sys
from pathlib import Path

import django

ROOT = Path(__file__).resolve().parents[2]


def main(function: str, exchange: Path) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that scratch databases go
    if "DJANGO_SETTINGS_MODULE" in os.environ:
        django.setup()
    result = pkgutil.resolve_name(function)(*pickle.loads(exchange.read_bytes()))
    _check_imports()
    exchange.write_bytes(pickle.dumps(result))


def _check_imports() -> None:
    """Raise if any of the product's code came from another version's folder."""
    packages = {marker.parent.name for marker in ROOT.glob("*/__init__.py")}
    for name, module in list(sys.modules.items()):
        file = name.partition(".")[0] in packages and vars(module).get("__file__")
        if file and not Path(file).resolve().is_relative_to(ROOT):
            raise RuntimeError(f"{name} was imported from {file}, which is outside {ROOT}.")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
