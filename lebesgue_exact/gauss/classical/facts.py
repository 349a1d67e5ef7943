"""Exact facts about a classical rule that is too large for its polynomial to be written out."""

from flint import fmpq, fmpq_mat

from ...eigen.facts import Facts
from ...expressions.algebra import Term, term
from ...expressions.expansion import rational_ratio
from .equation import end_order
from .rule import ClassicalRule


class ClassicalFacts(Facts):
    """For rational parameters. It knows all rational nodes, the weights of the ends, and Chebyshev's equal weights."""

    def __init__(self, rule: ClassicalRule, total: Term) -> None:
        self.rule, self.total = rule, total

    def has_value(self, value: fmpq) -> bool:
        centre, half = self.rule.measure.frame
        if (t := rational_ratio(value - centre, half)) is None:
            return False
        return t in self.rule.fixed or self.rule.equation(exact=True).derivatives(t, fmpq_mat)[0] == 0

    def has_weights(self, weight: fmpq, count: int) -> bool:
        rule, share = self.rule, rational_ratio(term(weight), self.total)
        if share is None:
            return False
        shares = [rule.end_share(end, exact=True) for end in rule.fixed]
        if [end_order(*rule.pearson(exact=True), end) for end in rule.ends] == [fmpq(1, 2)] * 2:
            shares += [(fmpq(1) - sum(shares)) / rule.free] * rule.free
        return shares.count(share) == count
