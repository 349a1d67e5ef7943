"""The truth of a condition, from that of its comparisons."""

from collections.abc import Callable

from .tree import Tree

SIGNS_THAT_SATISFY = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "Eq": (0,), "Ne": (-1, 1)}
CONDITIONS = (*SIGNS_THAT_SATISFY, "And", "Or", "Not", "ITE", "True", "False")


def holds(condition: Tree, satisfied: Callable[[str, Tree, Tree], bool]) -> bool:
    """Decide a condition from left to right, asking only for the comparisons that it depends on."""
    if condition.op in SIGNS_THAT_SATISFY:
        return satisfied(condition.op, *condition.args)
    parts = (holds(part, satisfied) for part in condition.args)
    match condition.op:
        case "And":
            return all(parts)
        case "Or":
            return any(parts)
        case "Not":
            return not next(parts)
        case "ITE":
            return holds(condition.args[1 if next(parts) else 2], satisfied)
    return condition.op == "True"
