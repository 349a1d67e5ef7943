"""Data files as people save them: each gives the clean file's numbers, or a message that names the line."""

import json
from fractions import Fraction

import pytest

from ..reference import assert_digits, sample_spectrum

CLEAN = "x,f\n0.5,1.25\n1.5,-0.002\n2,4\n3.25,0.5\n"
TRUE = (
    [Fraction(text) for text in ("0.5", "1.5", "2", "3.25")],
    [Fraction(text) for text in ("1.25", "-0.002", "4", "0.5")],
)
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
NAMED = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "decimal commas": SEMICOLONS,
    "decimal commas and spaces": SEMICOLONS.replace(";", " "),
    "quoted decimal commas": '"x","f"\n"0,5","1,25"\n"1,5","-0,002"\n2,4\n"3,25","0,5"\n',
    "excel": "sep=;\r\n" + SEMICOLONS.replace("\n", ";;\r\n") + ";;;\r\n",
    "old mac": CLEAN.replace("\n", "\r"),
    "comments": "# made today\n% by hand, 2 of them\n"
    + CLEAN.replace("\n2,", "\n\n# halfway\n2,").replace("4\n", "4  # odd\n"),
    "header in a comment": "# " + CLEAN.replace(",", " "),
    "title": "Cell 7, run 2024\n\n" + CLEAN,
    "units": CLEAN.replace("f\n", "f\n(s),(Ah)\n"),
    "bare units": CLEAN.replace("f\n", "f\ns,Ah\n"),
    "padding": CLEAN.replace("x,f", " X , F ").replace(",", " , "),
    "pandas": ",x,f\n0,0.5,1.25\n1,1.5,-0.002\n2,2,4\n3,3.25,0.5\n",
    "r": '"x" "f"\n"1" 0.5 1.25\n"2" 1.5 -0.002\n"3" 2 4\n"4" 3.25 0.5\n',
    "gaps": 'x,note,f,z\n0.5,"a, b",1.25,\n1.5,,-0.002,7\n2,n/a,4\n3.25,"two\nlines",0.5,1\n',
    "notations": "x,f\n1/2,125D-2\n+1.5,−2E-3\n2.,4\n13/4,.5",
    "unsorted": "x,f\n2,4\n3.25,0.5\n0.5,1.25\n1.5,-0.002\n",
}
FILES = {name: text.encode() for name, text in NAMED.items()}
FILES |= {
    code: ("µ°\n" + CLEAN).encode(code)
    for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
}


def check_rule(result, xs=TRUE[0], fs=TRUE[1]):
    rule, true = json.loads(result.stdout), sample_spectrum(xs, fs, [1] * len(xs), 2)
    assert_digits(rule["nodes"] + rule["weights"], true.nodes + true.weights)


@pytest.mark.parametrize("name", FILES)
def test_every_form_gives_the_clean_result(run, tmp_path, name):
    (tmp_path / "data").write_bytes(FILES[name])
    check_rule(run("rule", "--data", "data", "--f-column", "f", "-n", 2, "--digits", 25, "--format", "json"))


@pytest.mark.parametrize("text", [CLEAN, CLEAN[4:], SEMICOLONS[4:], "A title\n" + CLEAN[4:].replace(",", "\t")])
def test_standard_input_with_or_without_a_header(run, text):
    check_rule(run("rule", "--data", "-", "--f-column", 1, "-n", 2, "--digits", 25, "--format", "json", stdin=text))


@pytest.mark.parametrize(
    ("text", "options", "xs"),
    [
        ("x\n0,5\n1,5\n3\n", [], ["0.5", "1.5", 3]),
        ("0,5\n1,05\n3,5\n", [], ["0.5", "1.05", "3.5"]),
        ("1,5\n2,5\n4,5\n", ["--decimal", "comma"], ["1.5", "2.5", "4.5"]),
        ("1,5\n2,5\n4,5\n", ["--delimiter", "comma"], [1, 2, 4]),
        ("x;n\n1.234,5;a\n2.000;b\n7;c\n", [], ["1234.5", 2000, 7]),
        ('x,n\n"1,234.5",a\n"2,000",b\n7,c\n', [], ["1234.5", 2000, 7]),
        ("x;n\n1,234;a\n2,000;b\n7;c\n", ["--decimal", "comma"], ["1.234", 2, 7]),
    ],
)
def test_commas_that_the_file_or_the_user_explains(run, text, options, xs):
    xs = list(map(Fraction, xs))
    check_rule(run("rule", "--data", "-", *options, "-n", 2, "--digits", 25, "--format", "json", stdin=text), xs, xs)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("2,4", "2,"), "line 4: in column 'f', the cell is empty"),
        (CLEAN.replace("2,4", "2,NaN"), "line 4: in column 'f', 'NaN' is not a number"),
        (CLEAN.replace("0.5,1.25", "O.5,1.25"), "line 2"),
        (CLEAN.replace("0.5,1.25", "n/a,n/a"), "line 2"),
        (CLEAN.replace("2,4", "#N/A,4"), "line 4"),
        (CLEAN + "total,5.748\n", "line 6"),
        (CLEAN.replace(".", ","), "line 2: the row has 4 cells"),
        ("x y f\n1 2 3\n4 6\n7 8 9\n", "line 3: the row has 2 cells"),
        ("x;f\n1,234;1\n2,000;2\n7;3\n", "line 2: '1,234' may be a decimal or thousands"),
        ('x,f,n\n1,2,"a\n2,3,b\n3,4,"c\n4,5,d\n', "line 2"),
        ("x,f,F \n1,2,3\n".replace("f,", "F,"), "2 columns are named"),
        ("x,g\n1,2\n", "no column 'f'; its columns are 'x', 'g'"),
        ("x,f\n", "no numbers"),
        ("", "no numbers"),
        ("PK\x03\x04", "save it as CSV"),
    ],
)
def test_what_cannot_be_read_names_its_line(run, text, cause):
    assert cause in run("rule", "--data", "-", "--f-column", "f", "-n", 1, stdin=text, status=2).stderr


def test_two_columns_or_one_with_decimal_commas_is_not_guessed(run):
    assert "--decimal" in run("rule", "--data", "-", "-n", 1, stdin="1,5\n2,5\n", status=2).stderr


@pytest.mark.parametrize(
    ("option", "text"),
    [
        ("--moments", "1\n1\n2\n6\n"),
        ("--moments", "1, 1, 2, 6"),
        ("--moments", "k value\n0 1\n1 1\n2 2\n3 6\n"),
        ("--moments", "moment,uncertainty\n1,0\n1,1e-30\n2,1e-30\n6,1e-30\n"),
        ("--moments", "moment,f_moment\n1,1\n1,2\n2,6\n"),
        ("--recurrence", "1 1\n3 1\n"),
        ("--recurrence", "k,beta,alpha\n0,1,1\n1,1,3\n"),
    ],
)
def test_moments_and_recurrences_of_laguerre(run, option, text):
    rule = json.loads(run("rule", option, "-", "-n", 2, "--digits", 6, "--format", "json", stdin=text).stdout)
    assert rule["nodes"] + rule["weights"] == ["5.85786e-1", "3.41421e+0", "8.53553e-1", "1.46447e-1"]  # 2 ∓ √2


@pytest.mark.parametrize(("show", "option"), [("moments", "--moments"), ("recurrence", "--recurrence")])
def test_what_the_moments_command_writes_can_be_read_back(run, show, option):
    run("moments", "--measure", "laguerre", "-n", 2, "--show", show, "-o", "out.csv")
    assert "5.85786e-1" in run("rule", option, "out.csv", "-n", 2, "--digits", 6).stdout
