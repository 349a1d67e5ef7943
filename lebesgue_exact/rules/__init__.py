"""A problem, its rule, and the ways to ask for one."""
