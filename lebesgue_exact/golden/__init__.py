"""Our files: written, read back, checked, and used to grade other people's rules."""
