"""The refusal of a problem that has digits, but no closed form here."""

from ..errors import InputError


class NoClosedForm(InputError):
    """There may be a numeric answer, but we have no exact one."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}; `rule` (lebesgue_quadrature) gives proved digits without one")
        self.cause = cause


class Unassumed(NoClosedForm):
    """A further result needs more of the parameters than the rule assumes."""
