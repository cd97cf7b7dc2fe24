"""Acting together across a region: polls, finding a bed and the surge queue."""
