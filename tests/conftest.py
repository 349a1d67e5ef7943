import mpmath
import pytest
from click.testing import CliRunner

from lebesgue_exact.cli import main


@pytest.fixture(autouse=True)
def reference_precision():
    """The references work at 60 digits. The package must not care."""
    with mpmath.workdps(60):
        yield


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the command in an empty folder, and check its exit status and the manner of a refusal."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0, stdin=None):
        result = CliRunner().invoke(main, list(map(str, arguments)), input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        if status == 2:
            assert result.stdout == ""
            assert result.stderr.strip()
        return result

    return invoke
