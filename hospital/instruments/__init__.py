"""One descriptor for each instrument. `base` says what one declares, and `registry` lists them."""
