"""An invented region to try Surgeboard on."""
