"""The names in the made-up country, which both its builder and its clients need."""

from hashlib import sha256

IN_A_STATE, IN_A_DISTRICT = 300, 30
ORIGINALS = 20  # hospitals that report through the product's services. The rest are copies.
NATION = "nation"
COORDINATOR = f"{NATION}-coordinator"


def code(number: int) -> str:
    """Return a hospital's code. Hospitals are numbered from 1, and the number is also the id."""
    return f"h{number:04}"


def name(number: int) -> str:
    return f"Hospital {number:04}"


def nurse(number: int) -> str:
    return f"{code(number)}-day"


def state_of(number: int) -> str:
    return f"state-{(number - 1) // IN_A_STATE + 1}"


def district_of(number: int) -> str:
    return f"district-{(number - 1) // IN_A_DISTRICT + 1}"


def viewer(number: int) -> str:
    """Return the name of a person who may watch the hospital's state."""
    return f"{state_of(number)}-viewer"


def starts_on_diversion(number: int) -> bool:
    return number % ORIGINALS == 2


def token(username: str) -> str:
    """Return the API token that the builder gives to each nurse and to the coordinator."""
    return sha256(username.encode()).hexdigest()


def board_path(region: str) -> str:
    return f"/regions/{region}/"


def status_path(region: str) -> str:
    return f"/api/v1/regions/{region}/status/"
