"""The response tool as plain data, which is what the API sends and what a meeting keeps."""

from typing import Any

from bscet.queries import House
from bscet.rules.census import HOUSE
from bscet.rules.units import TIERS


def response_tool_data(house: House) -> dict[str, Any]:
    tool, zone = house.tool, house.facility.zone
    counted_at = [
        unit.observed_at for unit in house.units if unit.takes_census and unit.observed_at
    ]
    return {
        "services": [
            {
                "service": each.service.name,
                **{k: v for k, v in each.service._asdict().items() if k not in ("id", "name")},
                **each.line._asdict(),
            }
            for each in tool.services
        ],
        "totals": {name: line._asdict() for name, line in tool.totals.items()},
        "tiers": {str(tier): tool.tiers[tier]._asdict() for tier in TIERS},
        "holds": {
            name: figure.value if (figure := house.offer.house.get(name)) else None
            for name in HOUSE
        },
        "observed_at": min(counted_at).astimezone(zone).isoformat() if counted_at else None,
        "ratios_approved": house.plan.ratios_approved_at is not None,
        "ratios_adjusted": house.ratios_adjusted,
    }
