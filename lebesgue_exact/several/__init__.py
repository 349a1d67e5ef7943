"""Spaces of polynomials in two or three variables, their moments and symmetries, and tensor rules."""
