"""Rules whose nodes are arguments: some are given, and the others are chosen for the highest degree."""
