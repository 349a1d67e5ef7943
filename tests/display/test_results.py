"""Results as they print, and as Jupyter shows them."""

import pickle

import lebesgue_exact as le

from ..reference import texts


def test_every_result_shows_its_problem_and_guarantee(tmp_path):
    rule = le.lebesgue_quadrature("exp(x)", "legendre", 4, 12)
    le.save(rule, tmp_path / "rule.json")
    results = [
        *(rule, rule.clusters(2), rule.histogram(3), rule.variance_expansion(), le.verify(rule)),
        *(le.load(tmp_path / "rule.json"), le.density_matrix("x^2", "legendre", 2), le.pure_state(1, "legendre", 2)),
        *(le.recurrence_coefficients("legendre", 3), le.basis_moments("legendre", 3)),
        *(le.operator_matrix("x", "legendre", 2), le.orthogonal_polynomials("legendre", 3)),
    ]
    for result in (*results, *map(pickle.loads, map(pickle.dumps, results))):
        for text in (str(result), repr(result), result._repr_html_()):
            assert ("legendre on [-1, 1]" in text, "guarantee: proved" in text, "mpf(" in text) == (True, True, False)
        assert "<table" in result._repr_html_()
    assert "Spectrum of df/dx" in le.relaxation([0, 1, 2], [3, 2, 1], 1)._repr_html_()
    assert repr(rule.nodes) == f"({', '.join(texts(rule.nodes))})"


def test_long_results_are_cut_in_the_middle():
    rule = le.gauss_quadrature("legendre", 300, 200)
    lines = str(rule).splitlines()
    assert len(lines) < 50 and max(map(len, lines)) < 200 and len(rule._repr_html_()) < 12_000
    assert lines[-1].startswith(f"299   {str(rule.nodes[-1])[:30]}") and lines[-1].endswith(str(rule.weights[-1])[-30:])
    assert "290 more" in repr(rule.nodes)
    assert len(str(le.operator_matrix("x", "legendre", 30, 5)).splitlines()[-1].split()) < 10


def test_users_text_is_escaped():
    rule = le.attribute_quadrature([1, 2], {"<script>\x1b": [1, 1]})
    assert "&lt;script&gt;\\x1b" in rule._repr_html_() and "\x1b" not in str(rule)


def test_an_eigensystem_admits_what_its_complex_vectors_leave_undecided():
    found = le.eigh([["pi", "I*E", "-I*E"], ["-I*E", "pi", "I*E"], ["I*E", "-I*E", "pi"]], digits=5)
    assert (found.values.guarantee, found.guarantee) == ("proved", "bounded")
    assert "guarantee: bounded" in str(found) and "undecided zero" in found._repr_html_()


def test_a_long_complex_vector_is_cut_in_the_middle():
    vector = le.eigh([[0, -1j], [1j, 0]], digits=3).vectors[1]
    assert repr(vector) == "((7.07e-1+0j), (0+7.07e-1j))"
    assert "290 more" in repr(type(vector)(vector * 150))
