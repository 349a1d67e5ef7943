"""What a text means: its tree, the table of functions, exact constants, and the value of a tree on a ball."""
