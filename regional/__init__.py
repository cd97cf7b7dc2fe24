"""Many hospitals together: the board and its history."""
