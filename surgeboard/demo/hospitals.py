"""The invented region and its hospitals."""

from typing import NamedTuple

REGION_NAME = "Larkmoor"
REGION_SLUG = "larkmoor"
TIME_ZONE = "America/New_York"


class Hospital(NamedTuple):
    code: str
    name: str
    town: str
    ed_spaces: int
    medsurg_beds: int
    icu_beds: int
    trauma_level: str
    # Strain before the surge and since, on the scale of `pressure.strain`.
    before: float
    since: float


class District(NamedTuple):
    name: str
    latitude: float
    longitude: float
    spread: float  # degrees from the center to the farthest hospital
    hospitals: tuple[Hospital, ...]


def _district(
    name: str,
    center: tuple[float, float],
    spread: float,
    *rows: tuple[str, str, str, int, int, int, str, float, float],
) -> District:
    return District(name, *center, spread, tuple(map(Hospital._make, rows)))


DISTRICTS = (
    _district(
        "Port Quill",
        (41.30, -77.75),
        0.08,
        ("0101", "Quillwater General", "Port Quill", 48, 260, 32, "Level II", 0.42, 0.48),
        ("0102", "Larkmoor University Hospital", "Port Quill", 96, 540, 84, "Level I", 0.70, 1.16),
        ("0103", "Inkwell Street Hospital", "Port Quill", 64, 330, 44, "Level II", 0.55, 0.78),
        ("0104", "St. Oriel’s Hospital", "Port Quill", 38, 190, 22, "", 0.34, 0.42),
        ("0105", "Lantern Hill Hospital", "Lantern Hill", 42, 215, 24, "Level III", 0.45, 0.52),
        ("0106", "Old Ferry Community Hospital", "Old Ferry", 24, 110, 12, "", 0.22, 0.20),
        ("0107", "Marrowgate Memorial", "Marrowgate", 34, 170, 20, "", 0.44, 0.50),
        ("0108", "Tinker’s Wharf Hospital", "Port Quill", 28, 125, 14, "", 0.18, 0.18),
    ),
    _district(
        "Fernhollow Valley",
        (41.05, -78.20),
        0.20,
        ("0201", "Fernhollow Regional", "Fernhollow", 58, 300, 38, "Level II", 0.52, 0.79),
        ("0202", "Bramblewick Hospital", "Bramblewick", 30, 140, 16, "", 0.42, 0.50),
        ("0203", "Otterpool Medical Center", "Otterpool", 36, 165, 18, "Level III", 0.32, 0.40),
        ("0204", "Millwhistle Community Hospital", "Millwhistle", 18, 72, 8, "", 0.15, 0.15),
        ("0205", "Thistledown Memorial", "Thistledown", 22, 96, 10, "", 0.24, 0.26),
        ("0206", "Two Herons Hospital", "Two Herons", 26, 120, 12, "", 0.46, 0.52),
    ),
    _district(
        "Copperkettle Hills",
        (41.15, -77.25),
        0.20,
        ("0301", "Copperkettle Regional", "Copperkettle", 52, 270, 34, "Level II", 0.50, 0.74),
        ("0302", "Gallowglass General", "Gallowglass", 32, 150, 16, "Level III", 0.44, 0.50),
        ("0303", "Puddingstone Hospital", "Puddingstone", 20, 84, 8, "", 0.20, 0.20),
        ("0304", "Wrenfeather Memorial", "Wrenfeather", 27, 118, 12, "", 0.26, 0.28),
        ("0305", "Candlewick Community Hospital", "Candlewick", 16, 60, 6, "", 0.14, 0.12),
        ("0306", "Slatebarrow Hospital", "Slatebarrow", 30, 132, 14, "", 0.40, 0.48),
    ),
    _district(
        "North Tarn",
        (41.70, -77.80),
        0.22,
        ("0401", "Tarnhead Regional", "Tarnhead", 40, 185, 22, "Level III", 0.45, 0.54),
        ("0402", "Mossgiel Lake Hospital", "Mossgiel Lake", 18, 64, 6, "", 0.22, 0.24),
        ("0403", "Far Pinecone Critical Access", "Far Pinecone", 8, 25, 0, "", 0.10, 0.10),
        ("0404", "Snowgoose Community Hospital", "Snowgoose", 14, 48, 4, "Level IV", 0.16, 0.16),
        ("0405", "Owlbridge Memorial", "Owlbridge", 22, 90, 10, "", 0.28, 0.30),
    ),
)
HOSPITALS = tuple(hospital for district in DISTRICTS for hospital in district.hospitals)
BY_CODE = {hospital.code: hospital for hospital in HOSPITALS}
# Where the demo's nurse, bed manager and supervisor work.
HOME = HOSPITALS[0]
