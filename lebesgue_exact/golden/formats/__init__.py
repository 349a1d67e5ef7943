"""The formats in which a rule can be written."""
