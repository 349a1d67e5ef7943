"""Signs that can be read off the shape of a formula, even if it touches zero infinitely often."""

import sympy
from sympy import Expr

from ..errors import Unproved
from ..expressions.constants import sign, value_at
from ..expressions.functions import besseli, x
from ..expressions.points import point_between
from ..expressions.zeros import zeros

# None of these is negative where its arguments are not.
_POSITIVE_ON_THE_RIGHT = (sympy.airyai, sympy.airybi, besseli, sympy.expint, sympy.lowergamma, sympy.uppergamma)


def is_plainly_nonnegative(formula: Expr, lower: Expr, upper: Expr) -> bool:
    """Return whether a real analytic formula is built from parts that are never negative on the interval."""
    if not formula.has(x):
        return sign(formula) >= 0
    if formula.func is sympy.exp or (formula.is_Pow and not (formula.exp.is_Integer and formula.exp.is_odd)):
        return True
    if formula.func in _POSITIVE_ON_THE_RIGHT and all(is_plainly_nonnegative(a, lower, upper) for a in formula.args):
        return True
    if formula.is_Pow:
        return is_plainly_nonnegative(formula.base, lower, upper)
    if formula.is_Add:
        waves = [term for term in formula.args if isinstance(term.as_coeff_Mul()[1], sympy.sin | sympy.cos)]
        if waves:  # each is at least minus its amplitude
            floor = formula - sympy.Add(*[wave + abs(wave.as_coeff_Mul()[0]) for wave in waves])
            return is_plainly_nonnegative(floor, lower, upper)
    if formula.is_Add or formula.is_Mul:
        return all(is_plainly_nonnegative(part, lower, upper) for part in formula.args)
    try:
        return not zeros(formula, lower, upper) and sign(value_at(formula, point_between(lower, upper))) > 0
    except Unproved:
        return False
