"""What a database holds, read through the ORM alone. As a script, it pickles that to a file."""

import pickle
import sys
from pathlib import Path

import django
from django.apps import apps

DERIVED = {"hospital.StatusSnapshot"}  # which a backup leaves out


def every_model():
    return [m for m in apps.get_models(include_auto_created=True) if not m._meta.proxy]


def contents():
    return {
        model._meta.label: {
            row[model._meta.pk.attname]: {
                name: bytes(value) if isinstance(value, memoryview) else value
                for name, value in row.items()
            }
            for row in model._base_manager.values()
        }
        for model in every_model()
        if model._meta.label not in DERIVED
    }


if __name__ == "__main__":
    django.setup()
    Path(sys.argv[1]).write_bytes(pickle.dumps(contents()))
