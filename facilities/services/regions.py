"""Adding regions and changing their settings."""

from collections.abc import Mapping
from datetime import datetime
from itertools import count

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.text import slugify

from facilities import journal
from facilities.access import Actor
from facilities.db import locks
from facilities.models import Facility, Region
from facilities.roles import Permission
from facilities.services.changes import apply_changes, name_fields

_LOCK = "regions"  # a change of settings must not miss a new sub-region


@transaction.atomic
def add_region(
    *, actor: Actor, name: str, parent: Region | None, time_zone: str, now: datetime, slug: str = ""
) -> Region:
    """Add a region. With no slug given, one is made from its name."""
    journal.lock_cursor(_LOCK)
    if parent is None:
        actor.require_administrator()
    else:
        actor.require(Permission.REGISTER, parent)
        parent.refresh_from_db()
        if len(parent.lineage) >= Region.MAX_DEPTH:
            raise ValidationError(f"Regions nest at most {Region.MAX_DEPTH} deep.")
    region = Region(
        slug=slug or _free_slug(name, parent),
        name=name,
        parent=parent,
        time_zone=time_zone,
        created_at=now,
    )
    _check_name(region)
    _inherit(region, parent)
    region.inherits_two_step = bool(parent and parent.needs_two_step)
    region.full_clean(exclude=["path"])
    region.save()
    region.path = f"{parent.path if parent else '/'}{region.pk}/"
    region.save(update_fields=["path"])
    journal.write(
        journal.build_entry(
            actor=actor,
            place=region,
            action="region.added",
            summary=f"Added the region {region}",
            data={"slug": region.slug, "name": name, "parent": parent and parent.slug},
            now=now,
        )
    )
    return region


@transaction.atomic
def change_region(
    *, actor: Actor, region: Region, values: Mapping[str, object], now: datetime
) -> Region:
    """Change a region's settings, and those of each sub-region that follows it."""
    actor.require(Permission.MANAGE, region)
    journal.lock_cursor("registry")  # a facility that is joining must not miss its new stamp
    journal.lock_cursor(_LOCK)
    region = Region.objects.get(pk=region.pk)
    if region.parent and values.get("follows_parent", region.follows_parent):
        values = {**values, **{name: getattr(region.parent, name) for name in Region.INHERITED}}
    changed = apply_changes(region, values)
    if not changed:
        return region
    region.clean_fields()
    region.check_schedule()
    _check_name(region)
    region.save()
    _pass_down(region)
    if "requires_two_step" in changed:
        _pass_down_two_step(region)
    members = Facility.objects.filter(region__in=region.branch()).values_list("pk", flat=True)
    journal.restamp(locks.lock_facilities(members))
    journal.write(
        journal.build_entry(
            actor=actor,
            place=region,
            action="region.changed",
            summary=f"Changed the region’s {name_fields(changed)}",
            data=changed,
            now=now,
        )
    )
    return region


def _check_name(region: Region) -> None:
    """Refuse a name that a sibling region has, since an import finds sub-regions by name."""
    if parent := region.parent:
        siblings = parent.children.exclude(pk=region.pk)
        if region.name.casefold() in {sibling.name.casefold() for sibling in siblings}:
            raise ValidationError({"name": f"{parent} already has a sub-region of this name."})


def _inherit(region: Region, parent: Region | None) -> None:
    if parent:
        for name in Region.INHERITED:
            setattr(region, name, getattr(parent, name))


def _pass_down(region: Region) -> None:
    for child in region.children.filter(follows_parent=True):
        _inherit(child, region)
        child.save(update_fields=Region.INHERITED)
        _pass_down(child)


def _pass_down_two_step(region: Region) -> None:
    region.children.update(inherits_two_step=region.needs_two_step)
    for child in region.children.all():
        _pass_down_two_step(child)


def _free_slug(name: str, parent: Region | None) -> str:
    stem = slugify(name)[:40] or "region"
    if parent and Region.objects.filter(slug=stem).exists():
        stem = f"{parent.slug[:40]}-{stem}"
    candidates = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(slug for slug in candidates if not Region.objects.filter(slug=slug).exists())
