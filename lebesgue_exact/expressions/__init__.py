"""Expressions: reading them safely, enclosing their values, and finding where they stop being analytic."""
