"""Ball arithmetic, correct rounding, and the one driver that raises the precision until the digits are known."""
