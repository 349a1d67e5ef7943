"""A second opinion on a stored Gauss or Lebesgue rule: `python checker.py FILE.json`. It needs only python-flint.

The exit status is 0 if every node and weight is the true value, correctly rounded; 1 if one is not; and 2 if the file
is damaged, is beyond this program, or cannot be decided.

Let t be x, shifted and scaled. With A = ⟨f·t^(j+k)⟩, B = ⟨t^(j+k)⟩ and u = ⟨t^k⟩ for j, k < n, the nodes λ solve
A·v = λ·B·v, and the weights are (u·v)² where v·B·v = 1. Numbers are rationals or balls. A comparison of balls is true
only if it holds for all their points. What is undefined is a ball that is not finite, and so proves nothing.
"""

import ast
import functools
import itertools
import json
import math
import re
import sys

try:
    from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz
except ImportError:
    print("cannot tell: python-flint is not installed")
    sys.exit(2)


class Contradiction(Exception):
    """The file is shown to be wrong."""


class Imprecise(Exception):
    """More bits may decide."""


def require(condition, otherwise):
    if not condition:
        raise NotImplementedError(otherwise)


# 1. Expressions. A formula is an exact polynomial, or a tuple of an operation and the formulas that it acts on.

T, ZERO, ONE, NAN = fmpq_poly([0, 1]), fmpq_poly([]), fmpq_poly([1]), acb("nan", "nan")
SIGNS = {"Lt": [-1], "LtE": [-1, 0], "Gt": [1], "GtE": [0, 1], "Eq": [0], "Ne": [-1, 1]}
OPERATIONS = {"Add": lambda a, b: a + b, "Mult": lambda a, b: a * b, "Pow": pow, "either": acb.union}
# Arb's name of each function of z, or of a constant a and z. These are meromorphic: a pole gives no finite ball.
FUNCTIONS = {(name, 1): name for name in ("exp", "sin", "cos", "sinc", "sinh", "cosh", "tanh", "erf", "erfc", "erfi")}
FUNCTIONS |= {
    ("gamma", 1): "gamma", ("digamma", 1): "digamma", ("zeta", 1): "zeta", ("airyai", 1): "airy_ai",
    ("airybi", 1): "airy_bi", ("Si", 1): "si", ("fresnels", 1): "fresnel_s", ("fresnelc", 1): "fresnel_c",
    # The rest have branch cuts; see CUTS.
    ("log", 1): "log", ("loggamma", 1): "lgamma", ("Ci", 1): "ci", ("Ei", 1): "ei", ("expint", 2): "expint",
    ("besselj", 2): "bessel_j", ("bessely", 2): "bessel_y", ("besseli", 2): "bessel_i", ("besselk", 2): "bessel_k",
    ("lowergamma", 2): "gamma_lower", ("uppergamma", 2): "gamma_upper", ("atan", 1): "atan", ("asinh", 1): "asinh",
    ("LambertW", 1): "lambertw", ("elliptic_k", 1): "elliptic_k", ("elliptic_e", 1): "elliptic_e",
}  # fmt: skip
# A function is analytic where this quantity avoids (−∞, 0].
CUTS = dict.fromkeys(("log", "loggamma", "Ci", "Ei"), lambda z: z)
CUTS |= dict.fromkeys(("expint", "bessely", "besselk", "lowergamma", "uppergamma"), lambda a, z: z)
CUTS |= dict.fromkeys(("besselj", "besseli"), lambda a, z: acb(1) if a.real.is_integer() else z)
CUTS |= {"Pow": lambda z, power: acb(1) if z == 0 or (power.real.is_integer() and power.imag == 0) else z}
CUTS |= dict.fromkeys(("elliptic_k", "elliptic_e"), lambda z: 1 - z)
CUTS |= dict.fromkeys(("atan", "asinh"), lambda z: 1 + z * z) | {"LambertW": lambda z: z + acb(-1).exp()}
# Functions of a and b that others define. Every kink and jump comes down to a comparison or floor. True is 1.
DEFINITIONS = {
    ("pi", 0): "4*atan(1)", ("E", 0): "exp(1)", ("EulerGamma", 0): "-digamma(1)", ("GoldenRatio", 0): "(1 + sqrt(5))/2",
    ("sqrt", 1): "a**(1/2)", ("cbrt", 1): "sign(a)*Abs(a)**(1/3)", ("expm1", 1): "exp(a) - 1",
    ("log1p", 1): "log(1 + a)", ("log", 2): "log(a)/log(b)", ("log2", 1): "log(a, 2)", ("log10", 1): "log(a, 10)",
    ("tan", 1): "sin(a)/cos(a)", ("cot", 1): "cos(a)/sin(a)", ("sec", 1): "1/cos(a)", ("csc", 1): "1/sin(a)",
    ("coth", 1): "1/tanh(a)", ("sech", 1): "1/cosh(a)", ("csch", 1): "1/sinh(a)", ("acos", 1): "pi/2 - asin(a)",
    ("asin", 1): "2*atan(a/(1 + sqrt(1 - a**2)))", ("atanh", 1): "(log(1 + a) - log(1 - a))/2",
    ("acosh", 1): "log(a + sqrt(a**2 - 1))", ("E1", 1): "expint(1, a)", ("factorial", 1): "gamma(a + 1)",
    ("beta", 2): "gamma(a)*gamma(b)/gamma(a + b)", ("Not", 1): "1 - a", ("And", 2): "a*b", ("Or", 2): "Max(a, b)",
    ("acot", 1): "atan(1/a)", ("asec", 1): "acos(1/a)", ("acsc", 1): "asin(1/a)", ("Rational", 2): "a/b",
    ("acoth", 1): "atanh(1/a)", ("asech", 1): "acosh(1/a)", ("acsch", 1): "asinh(1/a)", ("frac", 1): "a - floor(a)",
    ("Abs", 1): "Max(a, -a)", ("ceiling", 1): "-floor(-a)", ("sign", 1): "2*Heaviside(a) - 1",
    ("Heaviside", 1): "Heaviside(a, 1/2)", ("Heaviside", 2): "Piecewise((1, a > 0), (0, a < 0), (b, True))",
    ("Max", 2): "Piecewise((a, a >= b), (b, True))", ("Min", 2): "Piecewise((a, a <= b), (b, True))",
}  # fmt: skip
RECURRENCES = {  # each family's polynomial of degree k + 1, from p and q of the degrees k and k − 1
    ("chebyshevt", 2): "Min(k + 1, 2)*x*p - q", ("chebyshevu", 2): "2*x*p - q", ("hermite", 2): "2*x*p - 2*k*q",
    ("legendre", 2): "((2*k + 1)*x*p - k*q)/(k + 1)", ("gegenbauer", 3): "(2*(k + a)*x*p - (k + 2*a - 1)*q)/(k + 1)",
    ("laguerre", 2): "((2*k + 1 - x)*p - k*q)/(k + 1)", ("hermite_prob", 2): "x*p - k*q",
    ("assoc_laguerre", 3): "((2*k + 1 + a - x)*p - (k + a)*q)/(k + 1)",
}  # fmt: skip


def rational(text):
    """Return the exact value of a decimal, or of a hexadecimal float."""
    if found := re.fullmatch(r"(-?0x[01])\.?([0-9a-f]*)p([-+]?\d{1,5})", text):
        return int(found[1] + found[2], 16) * fmpq(2) ** (int(found[3]) - 4 * len(found[2]))
    found = re.fullmatch(r"(-?\d+|(?=\.\d))\.?(\d*)(?:[eE]([-+]?\d{1,6}))?", text)
    require(found, f"{text!r:.40} is no number that is read here")
    return fmpz(found[1] + found[2]) * fmpq(10) ** (int(found[3] or 0) - len(found[2]))


def midpoint(ball):
    require(abs(ball.mid().man_exp()[1]) < 10**7, "a number is too large or too small")
    return ball.mid().fmpq()


@functools.lru_cache(maxsize=256)
def parse(text):
    """Return the syntax of a text, with exact numbers. It is only walked, never run."""
    require(re.fullmatch(r"[\w .,()<>=*/+-]+", text, re.ASCII), f"{text!r:.40} is no expression that is read here")
    syntax = ast.parse(text, mode="eval").body
    for node in ast.walk(syntax):
        if isinstance(node, ast.Constant) and not isinstance(node.value, bool):
            node.value = rational(text[node.col_offset : node.end_col_offset])
    return syntax


def is_exact(g):
    return isinstance(g, fmpq_poly)


def is_constant(g):
    return g.degree() < 1 if is_exact(g) else all(map(is_constant, g[1:]))


def combine(operation, g, h):
    """Return the formula g + h, g − h, g·h, g/h or g^h, as an exact polynomial if that is plain and of modest size."""
    if operation == "Sub":
        return combine("Add", g, combine("Mult", -ONE, h))
    if operation == "Div" and g == ("sin", h) and value(h, acb(0.125)) != 0:  # so h is zero only at single points
        return ("sinc", h)
    if operation == "Div":
        return combine("Mult", g, combine("Pow", h, -ONE))
    if operation != "Pow" and is_exact(g) and is_exact(h):
        return OPERATIONS[operation](g, h)
    if operation == "Pow" and is_exact(g) and is_exact(h) and is_constant(h):
        size = abs(h[0]) * len(g) * (g.numer().height_bits() + g.denom().bit_length())
        if h[0].q == 1 and size < 20_000 and (h[0] >= 0 or g.degree() == 0):
            return g ** int(h[0]) if h[0] >= 0 else ONE * g[0] ** int(h[0])
    return (operation, g, h)


def value(g, z, leaves=None):
    """Enclose a formula on a complex ball z. Unless it holds an "either", a finite result proves it analytic there."""
    if is_exact(g):  # about the middle of the ball, the terms cancel least
        return g[0] + g[1] * z if g.degree() < 2 else acb_poly(g)(acb_poly([z.mid(), 1]))(z - z.mid())
    if g[0] in ("u^a", "u^a log u"):  # see `factored`
        return acb(leaves[g[0]](g[1]))
    arguments = [value(part, z, leaves) for part in g[1:]]
    cut = CUTS[g[0]](*arguments) if g[0] in CUTS else acb(1)
    if not (all(argument.is_finite() for argument in arguments) and (cut.real > 0 or cut.imag != 0)):
        return NAN
    if g[0] in OPERATIONS:
        return OPERATIONS[g[0]](*arguments)
    return getattr(arguments[-1], FUNCTIONS[g[0], len(arguments)])(*arguments[:-1])


def number(g):
    """Return a constant formula as a rational if it is one, and otherwise as a ball. Off the cuts, it is real."""
    return g[0] if is_exact(g) else value(g, acb(0)).real


class Piece:
    """The interval left < t < right. If a switch may go either way on it, `cut` becomes a place to divide it."""

    def __init__(self, left=0, right=0):
        self.left, self.right, self.middle, self.cut = fmpq(left), fmpq(right), fmpq(left + right) / 2, None

    def formula(self, node, names):
        """Return what a syntax comes to here, where each switch is replaced by the branch that it takes."""
        match node:
            case ast.Constant(constant):
                return ONE * constant
            case ast.Name(name):
                return names[name] if name in names else self.call(name)
            case ast.UnaryOp(ast.USub(), operand):
                return combine("Mult", -ONE, self.formula(operand, names))
            case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() | ast.Pow() as operation, right):
                return combine(type(operation).__name__, self.formula(left, names), self.formula(right, names))
            case ast.Call(ast.Name("Eq" | "Ne") as test, [left, right], []) | ast.Compare(left, [test], [right]):
                sign = self.sign(self.formula(left, names), self.formula(right, names))
                holds = sign in SIGNS[test.id if isinstance(test, ast.Name) else type(test).__name__]
                return self.either(ONE, ZERO) if sign is None else ONE * holds
            case ast.Call(ast.Name("Piecewise"), [], []):
                return ("log", ZERO)  # no branch is taken, so there is no value
            case ast.Call(ast.Name("Piecewise"), [ast.Tuple([branch, condition]), *others], []):
                truth, rest = self.formula(condition, names), ast.Call(node.func, others, [])
                if truth in (ONE, ZERO):
                    return self.formula(branch if truth == ONE else rest, names)
                return self.either(self.formula(branch, names), self.formula(rest, names))
            case ast.Call(ast.Name(name), arguments, []):
                return self.call(name, *[self.formula(argument, names) for argument in arguments])
        raise NotImplementedError("an expression has a form that is not covered")

    def call(self, name, *arguments):
        if name in ("Max", "Min", "And", "Or") and len(arguments) > 2:
            return self.call(name, arguments[0], self.call(name, *arguments[1:]))
        if (name, len(arguments)) in DEFINITIONS:
            return self.formula(parse(DEFINITIONS[name, len(arguments)]), dict(zip("ab", arguments, strict=False)))
        if recurrence := RECURRENCES.get((name, len(arguments))):
            degree, before, last = arguments[0], ZERO, ONE
            require(degree in range(200 if all(map(is_exact, arguments)) else 13), f"that {name} is not covered")
            for k in range(int(degree[0])):
                before, last = last, read(recurrence, k=ONE * k, a=arguments[1], x=arguments[-1], p=last, q=before)
            return last
        if name == "floor":
            (g,) = arguments
            guess = ONE * midpoint(value(g, acb(self.middle)).real).floor()
            is_right = self.sign(g, guess) in (0, 1) and self.sign(g, guess + 1) == -1
            return guess if is_right else self.either(combine("Sub", g, ONE), g)
        require((name, len(arguments)) in FUNCTIONS and all(map(is_constant, arguments[:-1])), f"{name} is not covered")
        return (name, *arguments)

    def either(self, g, h):
        """Return a formula that lies between g and h. It need not be analytic, so the piece is marked as undecided."""
        self.cut = self.middle if self.cut is None else self.cut
        return ("either", g, h)

    def sign(self, g, h):
        """Return the sign that g − h has on the whole piece, or None if none is shown."""
        difference = combine("Sub", g, h)
        require(self.left < self.right or is_constant(difference), "on an infinite interval, f must be a polynomial")
        for root, order in difference.roots() if is_exact(difference) and difference.degree() > 0 else []:
            if self.left < root < self.right:
                self.cut = root
                return None
            difference = difference // (T - root) ** order * (self.middle - root) ** order  # it keeps its sign here
        found = value(difference, acb(arb(self.left).union(arb(self.right)))).real
        if found > 0 or found < 0 or found == 0:
            return (found > 0) - (found < 0)
        if self.cut is None and self.left < self.right and is_constant(difference):
            raise Imprecise("the sign of a constant")
        return None


def read(text, **names):
    return Piece().formula(parse(text), names)


# 2. Moments. Each route returns ⟨t^k⟩ and ⟨f·t^k⟩ for k < count, and a factor that both still lack.

FAMILIES = {  # ⟨1⟩ and m_(k+1) from p = m_k and q = m_(k−1), for (1 − t)^a·(1 + t)^b, t^a·exp(−t) and exp(−t²/2a)
    "jacobi": ("2**(a + b + 1)*beta(a + 1, b + 1)", lambda a, b, k, p, q: ((b - a) * p + k * q) / (a + b + k + 2)),
    "laguerre": ("gamma(a + 1)", lambda a, b, k, p, q: (a + k + 1) * p),
    "hermite": ("sqrt(2*pi*a)", lambda a, b, k, p, q: k * a * q),
}
NAMED = {  # the family and its parameters, from the name's own parameters a and b
    ("legendre", 0): "jacobi(0, 0)", ("chebyshev", 0): "jacobi(-1/2, -1/2)", ("chebyshev2", 0): "jacobi(1/2, 1/2)",
    ("gegenbauer", 1): "jacobi(a - 1/2, a - 1/2)", ("jacobi", 2): "jacobi(a, b)", ("laguerre", 0): "laguerre(0)",
    ("laguerre", 1): "laguerre(a)", ("hermite", 0): "hermite(1/2)", ("hermite_e", 0): "hermite(1)",
}  # fmt: skip
LAWS = {  # the same for a law, which has the total 1, and its x
    ("uniform", 2): ("jacobi(0, 0)", "a + (b - a)*(1 + t)/2"), ("beta", 2): ("jacobi(b - 1, a - 1)", "(1 + t)/2"),
    ("exponential", 1): ("laguerre(0)", "a*t"), ("gamma", 2): ("laguerre(a - 1)", "b*t"),
    ("normal", 2): ("hermite(1)", "a + b*t"), ("chi_squared", 1): ("laguerre(a/2 - 1)", "2*t"),
}  # fmt: skip
INFINITE = {("0", "oo"): "laguerre", ("-oo", "oo"): "hermite"}
TYPED = {"exp(-x)": "laguerre", "E**(-x)": "laguerre", "exp(-x**2)": "hermite", "exp(-x**2/2)": "hermite_e"}


def sample_moments(f, measure, count):
    """Sum over the rows, with t = x − x₀. A long sample is summed in balls, because fractions grow."""
    points, plain, with_f = list(map(read, measure["points"])), [0] * count, [0] * count
    texts = [f] * len(points) if isinstance(f, str) else f["values"]
    for x, weight, text in zip(points, measure.get("weights", ["1"] * len(points)), texts, strict=True):
        term = number(read(weight)) if len(points) <= 500 else arb(number(read(weight)))
        require(not term < 0, "a weight is negative")
        t, level = number(combine("Sub", x, points[0])), 0 if term == 0 else number(read(text, x=x))
        for k in range(count):
            plain[k], with_f[k], term = plain[k] + term, with_f[k] + term * level, term * t
    return plain, with_f, 1


def recurrent_moments(g, step, count):
    """Return ⟨g·t^k⟩/⟨1⟩ for a polynomial g, where integration by parts gives m_(k+1) = step(k, m_k, m_(k−1))."""
    moments = [fmpq(0), fmpq(1)]
    for k in range(count + len(g)):
        moments.append(step(k, moments[-1], moments[-2]))
    return [sum((c * moments[1 + j + k] for j, c in enumerate(g.coeffs())), fmpq(0)) for k in range(count)]


def polynomial(g):
    """Return a formula as a polynomial, exact or of balls."""
    if is_exact(g) or is_constant(g):
        return g if is_exact(g) else arb_poly([number(g)])
    if g[0] == "Pow" and g[2] in range(1000):
        return polynomial(g[1]) ** int(g[2][0])
    require(g[0] in ("Add", "Mult"), "on an infinite interval, f must be a polynomial")
    return OPERATIONS[g[0]](arb_poly(polynomial(g[1])), arb_poly(polynomial(g[2])))


def pieces(node, x):
    """Divide −1 < t < 1 where switches turn, into (left, right, formula, is_decided). Only slivers stay undecided."""
    found, waiting = [], [Piece(-1, 1)]
    for _ in range(40 * ctx.prec):
        piece = waiting.pop()
        with ctx.workprec(2 * ctx.prec):  # so that a double root, too, is confined to a sliver
            part = (piece.formula(node, {"x": x}), piece.cut is None)
        if piece.cut is not None and piece.right - piece.left > fmpq(256, 2**ctx.prec):
            waiting += [Piece(piece.cut, piece.right), Piece(piece.left, piece.cut)]
        else:
            left = found.pop()[0] if found and found[-1][2:] == part else piece.left  # join like neighbours
            found.append((left, piece.right, *part))
        if not waiting:
            return found
    raise NotImplementedError("the kinks and jumps were not all found")


def factored(g, t):
    """Put the polynomial t(u) into g. Return γ and h with g = u^γ·h for u > 0, in the hope that h is bounded near 0."""
    if is_exact(g):
        order = next((k for k, c in enumerate(g(t).coeffs()) if c), 100)  # zero has every order
        return fmpq(order), g(t).right_shift(order)

    def raised(a, h):
        return h if a == 0 else ("Mult", ("u^a", a), h)

    parts, little = [factored(part, t) for part in g[1:]], fmpq(1, 256)
    match g[0], parts:
        case "Mult", [(a, first), (b, second)]:
            return a + b, combine("Mult", first, second)
        case "Add", [(a, first), (b, second)]:
            return (a, ("Add", first, raised(b - a, second))) if a < b else (b, ("Add", raised(a - b, first), second))
        case "Pow", [(a, base), _] if is_constant(g[2]):
            return a * number(g[2]), ("Pow", base, g[2])
        case "log", [(a, h)] if a != 0:
            return -little, ("Add", ("u^a log u", (little, a)), raised(little, ("log", h)))
    return fmpq(0), (g[0], *[raised(*part) for part in parts])


def integrals(integrand, end, count):
    """Return ∫ w·t^k over [0, end] for k < count. `integrand` gives w and t, and is finite only where analytic."""
    known, found = {}, []  # the integrals share most of their balls, and what holds on a ball holds on a part of it

    def term(k, z, _):
        key = complex(z), float(z.rad())
        if key not in known or not known[key][0].contains(z):
            known[key] = z, *integrand(z)
        return known[key][1] * known[key][2] ** k

    for k in range(count):
        kth = functools.partial(term, k)
        found.append(acb.integral(kth, 0, end, eval_limit=200 * ctx.prec, depth_limit=10**5, use_heap=True).real)
        require(found[-1].rel_one_accuracy_bits() > 30, "an integral was not enclosed")
    return found


def half_moments(g, t, is_decided, count):
    """Return ∫ g(t)·t^k du over 0 < u < 1, for a linear t(u). At u = 0, g may be singular."""
    if is_decided and is_exact(g):
        return [(g(t) * t**k).integral()(1) for k in range(count)]
    if is_decided and value(g, acb(arb(t[0], arb(2) ** -(ctx.prec // 2)))).is_finite():
        return integrals(lambda u: (value(g, value(t, u)), value(t, u)), 1, count)
    order, h = factored(g, t)
    require(order > -1, "no integrable bound was found at the end of a piece")

    def in_logarithm(s):  # u = exp(−s), whose powers meet no branch cut
        leaves = {"u^a": lambda a: (-a * s).exp(), "u^a log u": lambda a: -a[1] * s * (-a[0] * s).exp()}
        return (-(order + 1) * s).exp() * value(h, (-s).exp(), leaves), value(t, (-s).exp())

    # Below u = top, it is ∫ u^γ du times a mean of h·t^k. There 0 < u^a ≤ top^a and |u^a·log u| < 1/a, if a > 0.
    end = int(0.7 * ctx.prec / min(float(arb(order + 1)), 1)) if is_decided else 0
    top = arb(-end).exp()
    leaves = {"u^a": lambda a: (top**a).union(0) if a > 0 else NAN, "u^a log u": lambda a: arb(0, 1) * a[1] / a[0]}
    tail = top ** (order + 1) / (order + 1) * value(h, acb(top.union(0)), leaves).real
    require(tail.is_finite(), "no bound was found at the end of a piece")
    rest = integrals(in_logarithm, end, count) if end else [0] * count
    return [rest[k] + tail * (value(t, acb(top.union(0))) ** k).real for k in range(count)]


def piecewise_moments(node, x, density, count):
    """Return the moments in t of a syntax times a density. Each piece is taken in two halves, from its ends inwards."""
    moments = [0] * count
    for left, right, g, is_decided in pieces(node, x):
        half = (right - left) / 2
        for t in (left + half * T, right - half * T):
            found = half_moments(combine("Mult", density, g), t, is_decided, count)
            moments = [total + half * term for total, term in zip(moments, found, strict=True)]
    return moments


def split(text, **names):
    """Return the name of a measure with the number of its parameters, and those parameters as a and b."""
    call = parse(text if "(" in text else f"{text}()")
    require(isinstance(call, ast.Call) and not call.keywords, "that measure is not covered")
    parameters = [Piece().formula(node, names) for node in call.args]
    return (call.func.id, len(parameters)), dict(zip("ab", [*parameters, ZERO, ZERO], strict=False))


def classical_moments(f, x, family, names, count):
    """Return the moments under a weight of FAMILIES. Only under Jacobi's may f be other than a polynomial."""
    a, b, (total, step) = number(names["a"]), number(names["b"]), FAMILIES[family]
    require(a > -1 and b > -1, "the weight has no moments")
    total, step = number(read(total, **names)), functools.partial(step, a, b)
    plain = recurrent_moments(ONE, step, count)
    if family != "jacobi":
        return plain, recurrent_moments(polynomial(read(f, x=x)), step, count), total
    density, whole = read("(1 - t)**a*(1 + t)**b", t=T, **names), Piece(-1, 1)
    if is_exact(density):
        total = density.integral()(1) - density.integral()(-1)
    if is_exact(g := whole.formula(parse(f), {"x": x})) and whole.cut is None:
        return plain, recurrent_moments(g, step, count), total
    return plain, [m / total for m in piecewise_moments(parse(f), x, density, count)], total


def moments_of(f, measure, count):
    """Choose the route. A key that is not known here might change the meaning, and is refused."""
    keys = set(measure) - {"normalize"}
    require(all(type(measure[key]) is list for key in keys & {"points", "weights", "on"}), "the measure is damaged")
    if keys in ({"points"}, {"points", "weights"}) and (isinstance(f, str) or set(f) == {"values"}):
        return sample_moments(f, measure, count)
    require(keys in ({"name"}, {"name", "on"}, {"weight", "on"}), "that measure or f is not covered")
    ends, x, half = tuple(measure.get("on", ())), T, ONE
    if "on" in keys and ends not in INFINITE:
        lower, upper = map(read, ends)
        half = read("(b - a)/2", a=lower, b=upper)
        require(number(half) > 0, "the interval is empty")
        x = read("a + h*(1 + t)", a=lower, h=half, t=T)
        if "weight" in keys:
            nodes = parse(measure["weight"]), ast.BinOp(parse(measure["weight"]), ast.Mult(), parse(f))
            return *[piecewise_moments(node, x, ONE, count) for node in nodes], number(half)
    power = re.fullmatch(r"x\*\*(\d+|\([-\d/]+\))\*exp\(-x\)", measure.get("weight", ""))
    key, names = split(f"laguerre({power[1]})" if power else measure.get("name") or TYPED.get(measure["weight"], ""))
    require(key in (NAMED if ends else LAWS), "that measure is not covered")
    classical, substitution = (NAMED[key], "t") if ends else LAWS[key]
    (family, _), parameters = split(classical, **names)
    require(not ends or family == INFINITE.get(ends, "jacobi"), "that measure is not covered on that interval")
    plain, with_f, total = classical_moments(f, read(substitution, t=x, **names), family, parameters, count)
    return plain, with_f, total * number(read("h**(a + b + 1)", h=half, **parameters)) if ends else 1


# 3. Nodes and weights.


def negative_pivots(matrix):
    """Count the negative eigenvalues of a symmetric matrix: by Sylvester's law, as many as its negative pivots."""
    rows, count = matrix.tolist(), 0
    for k, row in enumerate(rows):  # Gauss's elimination, on and above the diagonal
        if row[k].contains(0):
            raise Imprecise("the sign of a pivot")
        count += row[k] < 0
        for j in range(k + 1, len(rows)):
            ratio = row[j] / row[k]
            rows[j][j:] = [entry - ratio * above for entry, above in zip(rows[j][j:], row[j:], strict=True)]
    return count


class Pencil:
    """A and B at the working precision, divided by ⟨1⟩. The weights are the `total` times shares that sum to 1."""

    def __init__(self, problem):
        n, measure = problem["n"], problem["measure"]
        plain, with_f, factor = moments_of(problem["f"], measure, 2 * n - 1)
        if not (plain[0] * factor > 0 and all(arb(moment).is_finite() for moment in plain + with_f)):
            raise Imprecise("that the moments are finite, with a positive total")
        self.total = fmpq(1) if measure.get("normalize") else plain[0] * factor
        self.hankel = [[[m[j + k] / plain[0] for k in range(n)] for j in range(n)] for m in (with_f, plain)]
        self.is_rational = all(isinstance(m, fmpq) and n**3 * m.height_bits() < 10**8 for m in plain + with_f)
        self.A, self.B = map(arb_mat, self.hankel)
        require(negative_pivots(self.B) == 0, "the measure is not positive")

    def below(self, z):
        """Count the nodes below z, which is shown to be none of them."""
        rows = range(self.A.nrows())  # the basis 7·t^k + t^(k+1) has that count too, and no minor vanishes by symmetry
        skew = arb_mat([[7 if j == k else int(j == k + 1) for k in rows] for j in rows])
        return negative_pivots(skew.transpose() * (self.A - self.B * arb(z)) * skew)

    def weight(self, h, delta, gap, guess):
        """Enclose the sum of the weights within δ of h, if all other nodes are at least `gap` away.

        S = ε·Im uᵀ(A − (h + iε)·B)⁻¹u = Σ w_j·ε²/((λ_j − h)² + ε²), so their share w has
        w/(1 + δ²/ε²) ≤ S ≤ w + ε²/gap². Any ε will do; this one makes both errors small if the guess is good.
        """
        epsilon = (delta**2 + delta * gap * abs(arb(guess) / self.total).sqrt()).sqrt().mid()
        u = acb_mat([row[:1] for row in self.hankel[1]])
        solution = (acb_mat(self.A) - acb_mat(self.B) * acb(h, epsilon)).solve(u, nonstop=True, algorithm="lu")
        smoothed = epsilon * (u.transpose() * solution)[0, 0].imag
        if not smoothed.is_finite():
            raise Imprecise("the resolvent")
        return self.total * (smoothed - (epsilon / gap) ** 2).union(smoothed * (1 + (delta / epsilon) ** 2))

    @functools.cached_property
    def fraction(self):
        """From rational moments, N and D with N/D = Σ w_j/(z − λ_j), where D has each distinct node as a simple root.

        With C = B⁻¹A and e = B⁻¹u = (1, 0, …), that sum is uᵀ(z − C)⁻¹e = det(z − C + e·uᵀ)/det(z − C) − 1.
        """
        a, b = self.hankel
        c, update = fmpq_mat(b).solve(fmpq_mat(a)), fmpq_mat([b[0]] + [[0] * len(b)] * (len(b) - 1))
        whole = c.charpoly()
        repeated = whole.gcd(whole.derivative())
        return ((c - update).charpoly() - whole) // repeated, whole // repeated

    def equals(self, column, bracket, candidate):
        """Return whether the only distinct node in a bracket, or its weight N/D′, is the candidate; None if unknown."""
        is_weight = column == "weights"
        share = candidate / self.total if is_weight and candidate else candidate
        if not (self.is_rational and isinstance(share, fmpq)):
            return None
        top, bottom = self.fraction
        common = bottom.gcd(top - share * bottom.derivative() if is_weight else T - share)
        return common(bracket[0]) * common(bracket[1]) < 0


# 4. The verdict.

BINARY = {"binary32": (24, -149), "binary64": (53, -1074), "binary80": (64, -16445), "binary128": (113, -16494)}


class Entry:
    """A printed number. It claims that the truth lies strictly between `low` and `high`, or is one of its `ties`."""

    def __init__(self, data, column, row, radix, places, least):
        self.name, self.text, self.printed = f"{column}[{row}]", data[column][row], rational(data[column][row])
        doubts = [doubt for doubt in data.get("undecided", []) if (doubt["column"], doubt["row"]) == (column, row)]
        self.bounds = [rational(doubt[end]) for doubt in doubts[:1] for end in ("lower", "upper")]
        self.low, self.high, self.ties, self.is_on_grid = fmpq(0), fmpq(0), [fmpq(0)], True
        if self.printed or (radix == 2 and self.text != "0"):  # 0x0p+0 is an underflow
            size, side = abs(self.printed), -1 if self.printed < 0 else 1
            leading = int((size.p.bit_length() - size.q.bit_length()) / math.log2(radix)) + 2
            while size and fmpq(radix) ** leading > size:
                leading -= 1
            exponent = max(leading + 1 - places, least) if size else least
            unit = fmpq(radix) ** exponent
            is_first = size == unit * radix ** (places - 1) and exponent > least  # below it, the grid is finer
            inner, outer = side * (size - unit / (2 * radix if is_first else 2)), side * (size + unit / 2)
            self.low, self.high, self.is_on_grid = min(inner, outer), max(inner, outer), (size / unit).q == 1
            self.ties = [inner, outer] if (size / unit / 2).q == 1 else [inner] if is_first else []

    def refute(self, truth):
        require(not self.bounds, f"the file leaves {self.name} undecided, and {truth}")
        raise Contradiction(f"{self.name} is printed as {self.text}, but {truth}")

    def judge(self, lower, upper, small, equals):
        """Hold the claim against lower ≤ truth ≤ upper. Return what was shown only to be small, if anything."""
        if self.bounds and (min(upper, self.high) < self.bounds[0] or self.bounds[1] < max(lower, self.low)):
            raise Contradiction(f"{self.name}, as it is or as it is printed, lies outside its stated bounds")
        if upper < self.low or self.high < lower or not self.is_on_grid:
            self.refute(f"it is {arb(lower).union(arb(upper)).str(len(self.text) + 3)}")
        if self.low < lower and upper < self.high:
            return []
        edge = self.low if lower <= self.low else self.high
        is_edge = equals(edge)  # whether the truth is exactly that edge, or None where this cannot be known
        if is_edge and edge not in self.ties:
            self.refute("it is a tie, which goes to the even neighbour")
        if is_edge is False and self.low == self.high:
            self.refute("it is not zero")
        if is_edge is False or (is_edge is None and (upper - lower > small or edge not in self.ties)):
            raise Imprecise(self.name)
        return [] if is_edge else [(f"{self.name} from a tie" if self.printed else self.name, upper - lower)]


def attempt(pencil, nodes, weights, counts, tiny):
    """Judge every row at the working precision. Return the distances that were shown only to be small."""
    guesses = acb_mat(pencil.B.solve(pencil.A, algorithm="approx")).eig(algorithm="approx")  # no proof rests on these
    hints, step = sorted(midpoint(z.real) for z in guesses), fmpq(1, 2 ** (2 * ctx.prec // 5))
    margin, brackets = step * (max(map(abs, hints)) + step), []
    for entry, (first, after) in zip(nodes, itertools.pairwise([0, *itertools.accumulate(counts)]), strict=True):
        lower, upper = hints[first] - margin, hints[after - 1] + margin
        if pencil.below(lower) > first or pencil.below(upper) < after:
            raise Imprecise(entry.name)
        brackets.append((lower, upper))  # it holds the nodes from `first` to before `after`, counted from the left
        if upper - lower > 4 * margin and first < pencil.below(lower + 2 * margin) < after:
            entry.refute(f"the {after - first} nodes that its multiplicity counts are not all equal")
    is_apart = all(left[1] < right[0] for left, right in itertools.pairwise(brackets))
    if pencil.is_rational and (max(counts) > 1 or not is_apart) and pencil.fraction[1].degree() != len(counts):
        require(not any(entry.bounds for entry in nodes), "the file leaves a cluster undecided")
        raise Contradiction(f"multiplicities: the number of distinct nodes is {pencil.fraction[1].degree()}")
    if not is_apart:
        raise Imprecise("that the rows have distinct nodes")

    remarks = []
    for column, entries in (("nodes", nodes), ("weights", weights)):
        small = tiny * min((abs(entry.printed) for entry in entries if entry.printed), default=1)
        for row, (entry, (lower, upper)) in enumerate(zip(entries, brackets, strict=True)):
            if column == "weights":
                h, others = (lower + upper) / 2, brackets[:row] + brackets[row + 1 :]
                gap = min((abs(end - h) for other in others for end in other), default=margin / step)
                ball = pencil.weight(h, upper - h, gap, entry.printed)
                lower, upper = midpoint(ball.lower()), midpoint(ball.upper())
            remarks += entry.judge(lower, upper, small, functools.partial(pencil.equals, column, brackets[row]))
            if column == "nodes" and counts[row] > 1 and not pencil.is_rational:
                if upper - lower > small:
                    raise Imprecise(f"the multiplicity of {entry.name}")
                remarks.append((f"the spread of the repeated {entry.name}", upper - lower))
    return [f"{what}, below {arb(2 * size).str(1, radius=False)}" for what, size in remarks]


def confirm(data):
    """Return the text of a confirmation, or raise the reason why there is none."""
    require(data["format"] in ("lebesgue-exact/1", "lebesgue-exact/2"), "the format is not known")
    problem, counts, n = data["problem"], data["multiplicities"], data["problem"].get("n")
    unknown = set(problem) - {"f", "measure", "n", "float", "christoffel_weights", "scaled_weights", "eigenfunctions"}
    require(not unknown, f"a problem with {', '.join(sorted(unknown))} is not covered")
    require(all(type(k) is int and k > 0 for k in [n, data["digits"], *counts]), "a size is no positive whole number")
    require(n <= 100 and data["digits"] <= 2000, "more than 100 nodes or 2000 digits would take too long")
    require(len(data["nodes"]) == len(data["weights"]) == len(counts), "the columns differ in length")
    radix, places, least = (2, *BINARY[problem["float"]]) if "float" in problem else (10, data["digits"], -math.inf)
    columns = [[Entry(data, c, row, radix, places, least) for row in range(len(counts))] for c in ("nodes", "weights")]
    first = int(2.5 * (places * math.log2(radix) + 24)) + 20 * n
    for bits in [first, 2 * first] + [first * 2**k for k in range(2, 8) if first * 2**k < 8000]:
        try:
            with ctx.workprec(bits):
                pencil = Pencil(problem)
                if sum(counts) != n:
                    raise Contradiction(f"multiplicities: they count {sum(counts)} nodes, but n is {n}")
                remarks = attempt(pencil, *columns, counts, fmpq(1, radix**places * 10**60))
        except Imprecise as doubt:
            obstacle = f"{bits} bits do not decide {doubt}"
            continue
        others = set(data) - {"format", "command", "problem", "digits", "nodes", "weights", "multiplicities"}
        lines = [f"shown only to be small: {remark}" for remark in remarks or ["nothing"]]
        return "\n".join(["every node, weight and multiplicity", *lines, f"not checked: {', '.join(sorted(others))}"])
    raise NotImplementedError(obstacle)


def verdict(path):
    """Return the exit status and the report. No fault, whether of the file or of this program, becomes a 0 or a 1."""
    try:
        with open(path, "rb") as file:
            return 0, f"confirmed: {confirm(json.load(file))}"
    except Contradiction as reason:
        return 1, f"contradicted: {reason}"
    except (NotImplementedError, OSError) as reason:
        return 2, f"cannot tell: {reason}"
    except Exception as error:
        return 2, f"cannot tell: the file is damaged, or has a form that is not covered: {error!r:.200}"


if __name__ == "__main__":
    status, report = verdict(sys.argv[1]) if len(sys.argv) == 2 else (2, "usage: python checker.py FILE.json")
    print(report.encode("ascii", "backslashreplace").decode())
    sys.exit(status)
