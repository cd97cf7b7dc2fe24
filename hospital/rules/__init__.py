"""Rules that span a hospital's instruments, with no Django and no clock."""
