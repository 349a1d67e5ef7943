"""`check` finds whatever is changed in a golden file, and passes what is true."""

import copy
import itertools
import json
from pathlib import Path

import pytest

import lebesgue_exact as le


@pytest.fixture
def written(run):
    return lambda *options: json.loads(run("rule", *options, "--digits", 8, "--format", "json").stdout)


@pytest.fixture
def differences(tmp_path):
    def checked(data):
        (tmp_path / "rule.json").write_text(json.dumps(data))
        return le.load(tmp_path / "rule.json").check()

    return checked


def changed(data, column, row, text, *doubt):
    """Return the file with one entry replaced, and called undecided if a question and bounds are given."""
    data = copy.deepcopy(data)
    data[column][row] = text
    if doubt:
        others = [entry for entry in data.get("undecided", []) if (entry["column"], entry["row"]) != (column, row)]
        entry = dict(zip(("column", "row", "question", "lower", "upper"), (column, row, *doubt), strict=True))
        data |= {"guarantee": "bounded", "undecided": [*others, entry]}
    return data


def named(lines):
    return [line.partition(":")[0] for line in lines]


def test_each_digit_of_each_column_counts(written, differences):
    data = written("--f", "exp(x)", "-n", 3, "--christoffel-weights")
    assert differences(data) == ()
    for column, row, place in itertools.product(("nodes", "weights", "christoffel_weights"), range(3), (2, 5, 8)):
        text = data[column][row]
        text = f"{text[:place]}{(int(text[place]) + 1) % 10}{text[place + 1 :]}"
        assert named(differences(changed(data, column, row, text))) == [f"{column}[{row}]"]


def test_swapped_weights_and_the_nodes_of_another_kind_are_found(written, differences):
    gauss, lobatto = written("-n", 4), written("-n", 4, "--kind", "lobatto")
    swapped = [gauss["weights"][k] for k in (1, 0, 2, 3)]
    assert named(differences(gauss | {"weights": swapped})) == ["weights[0]", "weights[1]"]
    assert named(differences(lobatto | {"nodes": gauss["nodes"]})) == [f"nodes[{k}]" for k in range(4)]
    assert len(differences(lobatto | {"problem": gauss["problem"]})) == 8


@pytest.mark.parametrize("question", ["zero", "tie", "cluster", "sign"])
def test_calling_an_entry_undecided_does_not_excuse_it(written, differences, question):
    data = written("--f", "exp(x)", "-n", 3)
    for text, lower, upper in [
        ("4.2000000e+1", "-9", "9"),
        ("4.2000000e+1", "-99", "99"),
        ("0e+1", "-9", "9"),
        ("0e-50", "-1e-51", "1e-51"),
        ("0e+0", "-0.9", "0.9"),
        (data["weights"][1], "5", "6"),
    ]:
        assert named(differences(changed(data, "weights", 1, text, question, lower, upper))) == ["weights[1]"]


def test_an_entry_that_is_truly_undecided_is_checked_too(written, differences):
    data = written("--f", "sin(x)^2+cos(x)^2", "-n", 2)
    assert differences(data) == ()
    assert named(differences(changed(data, "nodes", 0, "1.0000001e+0"))) == ["nodes[0]"]
    assert named(differences(changed(data, "nodes", 0, data["nodes"][0], "cluster", "2", "3"))) == ["nodes[0]"]
    assert "nodes[0]" in named(differences(data | {"undecided": [], "guarantee": "proved"}))


def test_a_zero_that_has_been_decided_since_passes_if_its_bounds_hold(written, differences):
    for weight, entry in (("1", "0"), ("1+1e-100*x", "3.3333333e-101")):
        data = written("--weight", weight, "-n", 1)
        assert data["nodes"] == [entry]
        assert differences(changed(data, "nodes", 0, "0e-90", "zero", "-9e-91", "9e-91")) == ()
        assert differences(changed(data, "nodes", 0, "0e+1", "zero", "-9", "9"))
        assert differences(changed(data, "nodes", 0, "0e-90", "zero", "1e-92", "9e-91"))


def test_a_file_that_contradicts_itself_is_refused_before_anything_is_computed(written, differences):
    data = written("--measure", "laguerre", "-n", 2)
    large, doubted = data["problem"] | {"n": 5000}, changed(data, "nodes", 0, data["nodes"][0], "tie", "0", "1")
    for change, cause in [
        ({"problem": large}, "n is 5000, but the columns hold 2"),
        ({"problem": large, "multiplicities": [1, 4999]}, "cannot have multiplicities"),
        ({"digits": 50_000}, "at most 8"),
        (doubted | {"guarantee": "proved"}, "called proved"),
        (doubted | {"undecided": [doubted["undecided"][0] | {"row": 7}]}, "a number of its own"),
        (doubted | {"undecided": [doubted["undecided"][0] | {"lower": "2"}]}, "ascending"),
    ]:
        with pytest.raises(le.InputError, match=cause):
            differences(data | change)


def test_wide_bounds_that_just_miss_the_value_are_found(written, differences):
    data = written("-n", 2)
    assert differences(changed(data, "weights", 0, data["weights"][0], "tie", "1", "1e9")) == ()
    for lower, upper in [("1.01", "1e9"), ("-1e9", "0.99")]:
        spoilt = changed(data, "weights", 0, data["weights"][0], "tie", lower, upper)
        assert named(differences(spoilt)) == ["weights[0]"]


def test_an_underflow_is_not_an_exact_zero(run, differences):
    options = "--f", "1e-60*x", "-n", 3, "--float", "binary32", "--format", "json"
    data = json.loads(run("rule", *options).stdout)
    assert data["nodes"] == ["0x0p+0", "0", "0x0p+0"]
    assert differences(data) == ()
    assert named(differences(changed(data, "nodes", 2, "0"))) == ["nodes[2]"]


OPEN_ZERO = "--f", "x-1+sin(1)^2+cos(1)^2", "-n", 3


@pytest.mark.parametrize("rounding", ["--digits 8", "--float binary32"])
def test_an_undecided_zero_cannot_be_promoted(run, differences, rounding):
    data = json.loads(run("rule", *OPEN_ZERO, *rounding.split(), "--format", "json").stdout)
    (doubt,), text = data["undecided"], data["nodes"][1]
    assert differences(data) == ()
    for zero in ("0", "-0", "0.0", "0.0000000e+0"):
        with pytest.raises(le.InputError, match="written as an exact zero"):
            differences(changed(data, "nodes", 1, zero))
    for guarantee, zero in itertools.product(("proved", "bounded", "estimated"), ("0", text)):
        promoted = changed(data, "nodes", 1, zero) | {"undecided": [], "guarantee": guarantee}
        assert "nodes[1]" in named(differences(promoted))
    for change in ({"lower": "0", "upper": "0"}, {"lower": "1e-9000"}, {"upper": "-1e-9000"}, {"question": "tie"}):
        assert named(differences(data | {"undecided": [doubt | change]})) == ["nodes[1]"]


def test_a_zero_may_not_show_more_places_than_are_known(written, differences):
    data = written(*OPEN_ZERO)
    assert differences(changed(data, "nodes", 1, "0e-500", "zero", "-9e-501", "9e-501")) == ()
    for spoilt in [("0e-5000",), ("0e+0",), ("0e-5000", "zero", "-9e-5001", "9e-5001")]:
        assert named(differences(changed(data, "nodes", 1, *spoilt))) == ["nodes[1]"]


def test_a_tie_or_a_cluster_cannot_be_promoted(written, differences):
    data = written("--f", "1.00000005*(sin(x)^2+cos(x)^2)", "-n", 2)
    text = data["nodes"][0]
    assert differences(changed(data, "nodes", 0, text, "cluster", "1.00000004", "1.00000006")) == ()
    for doubt in [
        ("tie", "1.00000004", "1.00000006"),
        ("cluster", "1.00000005", "1.00000005"),
        ("cluster", "1.00000004", "1.0000000499999"),
    ]:
        assert named(differences(changed(data, "nodes", 0, text, *doubt))) == ["nodes[0]"]
    assert named(differences(data | {"undecided": []})) == ["nodes[0]", "weights[0]"]


def test_an_estimate_cannot_be_promoted(differences):
    data = json.loads((Path(__file__).parent.parent / "golden_v2" / "estimated.json").read_text())
    assert named(differences(data | {"guarantee": "bounded"})) == ["guarantee"]
    assert named(differences(data | {"estimated_steps": []})) == ["estimated_steps"]
