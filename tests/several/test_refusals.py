"""What is undefined is refused on every route, in the user's own terms."""

import pytest
from click.testing import CliRunner

import lebesgue_exact as le
from lebesgue_exact.cli.commands import main
from lebesgue_exact.measures import from_points, product

SQUARE, TWO_LINES = "legendre * legendre", product("legendre", from_points([0, 1]))


@pytest.mark.parametrize("solve", [le.lebesgue_quadrature, le.exact_quadrature])
@pytest.mark.parametrize(
    ("f", "measure", "cause"),
    [
        ("x + 0*log(y)", SQUARE, r"along y: 'log\(y\)' is undefined"),
        ("x*(log(y) - log(y)) + x", SQUARE, "along y: .* is undefined"),
        ("x + y^(1/2)*y^(1/2)", SQUARE, "along y: .* is undefined"),
        ("x*y/y", TWO_LINES, "along y: .* at y = 0"),
        ("x + y*y^(-1)", TWO_LINES, "along y: .* at y = 0"),
        ("x/y", SQUARE, "along y: .* diverges at y = 0, where f is the factor '1/y'"),
        ("(x - y)/(x - y)", from_points([(1, 2), (3, 3)]), "undefined.* at x = 3, y = 3"),
    ],
)
def test_a_part_that_cancels_must_still_be_defined(solve, f, measure, cause):
    with pytest.raises(le.InputError, match=cause):
        solve(f, measure, n=(1, 1))


@pytest.mark.parametrize("command", ["moments", "products", "relaxation"])
def test_commands_in_one_variable_quote_the_size_as_typed(command):
    result = CliRunner().invoke(main, [command, "-n", "3x2"])
    assert result.exit_code == 2 and "'3x2' is not a valid integer" in result.output
