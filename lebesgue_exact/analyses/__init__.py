"""The paper's constructions. Each is written once, over balls, and gets its digits from the precision driver."""
