"""What was read is said, and what was passed over or guessed is warned of."""

import json
from pathlib import Path

import pytest

PREAMBLE = "".join(f"Range {k}:   {k}\n" for k in range(900))


def mean(run, text, options):
    """A rule of one node gives the mean of the column that was read."""
    result = run("rule", "--data", "-", *options.split(), "-n", 1, "--digits", 12, "--format", "json", stdin=text)
    return float(json.loads(result.stdout)["nodes"][0]), result.stderr


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (PREAMBLE + "t;v (mA)\n0;1\n1;2\n2;6\n", "--f-column v", 3),
        ("# a b\n" * 900 + "0,1.5\n1,4.5\n" + "# c\n" * 900, "--f-column 1", 3),
        ("t,v\n0,1\n1,2\n2,6\n" + "Setting=on\n" * 70, "--f-column v", 3),
        ("%SOC,V\n10,3.2\n50,3.6\n90,4.0\n", "--x-column %SOC", 50),
        ("% t v\ns mV\n0 1\n1 5\n", "--f-column v", 3),
        ("t,v\n-,-\n0,1\n1,5\n", "--f-column v", 3),
        ("Fit results    Errors\nb1 = 5  0.1\n\nData:  y   x\n10.5  1\n20.5  2\n30.5  3\n", "--x-column y", 20.5),
        ("v\tt\ta\tb\n0,5\t1\tok\tA\n5,5\t2\tok\tB\n", "--x-column v", 3),
        ("t,25,50\n0,1,5\n1,2,6\n2,3,7\n", "--header 1 --f-column 2", 6),
        ("0,1\n0.5,2.5\n1.5,5.5\n", "--header 0 --f-column 1", 3),
        ("t,v\n0,1\n1,2\n2,6\nTotal,9\n", "--f-column v --lines 1:4", 3),
        ("t,v\n0,1\n1,9\n2,5\n", "--f-column v --lines :2,4:", 3),
        ("voltage\n1\n5\n", "", 3),
        ("ERROR\n1\n5\n", "--x-column ERROR", 3),
        ("ERROR\n1\n5\n", "--header 1", 3),
        ("voltage (mV)\n1\n5\n", "", 3),
        ("voltage\nmV\n1\n5\n", "", 3),
        ("# voltage\n1\n5\n", "", 3),
        ("time,voltage\n1,0\n5,0\n", "", 3),
        ("p\n11/2023\n12/2023\n", "--f 2023*x --date-format none", 11.5),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_ordinary_files_need_no_warning(run, text, options, expected):
    found, errors = mean(run, text, options)
    assert (found, "warning" in errors) == (expected, False)


@pytest.mark.parametrize(
    ("text", "options", "expected", "warning"),
    [
        ("t,v\n0,1\n########,2\n2,5\n", "--f-column v", 3, "passed over line 3"),
        ("t v\n0 1\n######## 2\n2 5\n", "--f-column v", 3, "passed over line 3"),
        ("id,t\n#1,0\n!2,1\n3,2\n4,4\n", "--x-column t", 3, "passed over lines 2-3"),
        ("t,v\n0,1\nt,v\n1,5\n", "--f-column v", 3, "passed over line 3, where the header is repeated"),
        ("#t,v\n0,1\n#t,T\n1,5\n", "--f-column v", 3, "passed over line 3, a comment that may head another table"),
        ("t,v\n0,1\n1,\n2,NaN\n3,#N/A\n4,5\n", "--f-column v --skip-missing", 3, "3 of 5 rows"),
        ("2\n0 1\n1 5\n", "--f-column 1", 3, "passed over line 1"),
        ("ERROR\n1\n5\n", "", 3, "line 1 is passed over as the header, but 'ERROR'"),
        ("Run 7, bench 2\n\ntimeout\n1\n5\n", "--x-column 0", 3, "--header 3"),
        ("(5)\n1\n5\n", "", 3, "line 1 is passed over"),
        ("Err,Err\n0,1\n1,5\n", "--f-column 1", 3, "line 1 is passed over"),
        ("A,FAIL\nB,1\nC,5\n", "--x-column 1", 3, "line 1 is passed over"),
        ("Counts\n1,25\n4,75\n", "", 3, "--decimal"),
        ("t;v\n2.000;1\n4.000;2\n", "", 3, "--decimal"),
        (",0,1\n0,0.5,2.5\n1,1.5,5.5\n", "--x-column 1 --f-column 2", 3, "--header"),
        ("t,v\n0,1\n1,3.5\nTotal,4.5\n", "--x-column v", 3, "--lines :3"),
    ],
)
def test_a_guess_is_warned_of(run, text, options, expected, warning):
    found, errors = mean(run, text, options)
    assert found == expected
    assert any(warning in line for line in errors.splitlines() if line.startswith("warning:"))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("t,v\n0,1\n1,2\nt,v,z\n0,10,1\n", "--data -", "--lines 1:3 has 2 rows under 't, v'\n  --lines 4:5 has 1 row"),
        ("sample,conc\nA,<0.5\nC,2\nD,3\n", "--data - --x-column conc", "line 2"),
        ("OVERLOAD\n2\n3\n", "--data -", "line 1"),
        ("pi/2\n1\n0.785\n", "--moments -", "line 1"),
        ('1\n""\nNaN\n2\n', "--moments - --skip-missing", "would shift the degrees"),
        ("month\n11/2023\n12/2023\n", "--data -", "--date-format"),
        ("t\n1\n", "--data - --lines 3:2", "FIRST:LAST"),
        ("t\n1\n", "--data - --header 9", "only 2 lines"),
    ],
)
def test_refusals_name_the_line_or_the_option(run, text, options, cause):
    assert cause in run("rule", *options.split(), "-n", 1, stdin=text, status=2).stderr


@pytest.mark.parametrize(
    "command",
    [
        "rule --data d.csv -n 1",
        "exact --data d.csv -n 1",
        "moments --data d.csv -n 1",
        "verify --data d.csv -n 1",
        "histogram --data d.csv -n 2",
        "histogram d.csv",
        "relaxation d.csv -n 1",
        "grade d.csv",
    ],
)
def test_every_output_says_what_was_read(run, command):
    Path("d.csv").write_text("Title\ncycle,voltage\n1,3.5\n2,3.4\n3,3.2\n")
    for_people, for_machines = run(*command.split()), run(*command.split(), "--format", "json")
    for said in (for_people.stdout, for_machines.stderr):
        assert "3 rows in lines 3-5 under the header in line 2" in said
        assert "from column 'cycle'" in said
        assert "passed over: line 1" in said
    assert json.loads(for_machines.stdout)


def test_a_batch_takes_the_same_options(run):
    Path("d.csv").write_text("log\nday,25\n01/02/2024,1\n03/02/2024,\n07/02/2024,2\n09/02/2024,3\n")
    Path("b.toml").write_text(
        '[[problem]]\nname="d"\ndata="d.csv"\nn=1\ndigits=3\nweight_column="25"\nheader=2\nlines="2:5"\n'
        'skip_missing=true\ndate_format="%d/%m/%Y"\ntime_unit="days"\n'
    )
    assert "passed over line 4" in run("batch", "b.toml", "-o", ".").stderr
    stored = json.loads(Path("d.json").read_text())
    assert stored["nodes"] == ["4.00e+0"]
    assert "4.00e+0" in run(*stored["command"].split()[1:]).stdout


def test_numbers_with_units_are_pointed_at(run):
    assert "'12%' in line 2" in run("rule", "--data", "-", "-n", 1, stdin="share\n12%\n15%\n", status=2).stderr


def test_one_of_a_thing_is_singular(run):
    assert "a sample of 1 row;" in run("rule", "--data", "-", "-n", 1, stdin="5\n").stdout
    assert "has 1 column;" in run("rule", "--data", "-", "-n", 1, stdin="1\n2 3\n4\n5\n", status=2).stderr
