"""Gauss, Radau and Lobatto rules of the classical measures in O(n), by a walk along their differential equation."""
