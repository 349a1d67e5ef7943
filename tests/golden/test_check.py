"""`check` finds whatever is changed in a golden file, and passes what is true."""

import copy
import itertools
import json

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
        ("0", "-9", "9"),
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
