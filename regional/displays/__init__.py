"""Links on which a wall display runs with nobody logged in."""
