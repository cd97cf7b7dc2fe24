"""Finding a bed: which hospitals can take patients, the best first."""
