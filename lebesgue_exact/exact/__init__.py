"""Quadratures in closed form: no float anywhere."""
