"""Execute the notebooks, and exit with status 1 if a cell of any of them fails or writes to standard error.

The files are left as they are unless `--update` is given.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from traitlets.config import Config

FOLDER = Path(__file__).resolve().parent
SECONDS_PER_CELL = 300
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def kernel_config(directory: str) -> Config:
    """Talk to the kernel through socket files where there are such, so that no port is opened."""
    if sys.platform == "win32":
        return Config()
    return Config(KernelManager={"transport": "ipc", "ip": f"{directory}/kernel"})


def run(path: Path, *, update: bool) -> str | None:
    """Execute one notebook in a fresh kernel and an empty directory. Return what went wrong, if anything did."""
    notebook = nbformat.read(path, as_version=4)  # type: ignore[no-untyped-call]
    with tempfile.TemporaryDirectory() as directory:
        client = NotebookClient(
            notebook,
            config=kernel_config(directory),
            kernel_name="python3",
            timeout=SECONDS_PER_CELL,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": directory}},
        )
        # A client that stands in for widgets writes to the kernel while it is busy, and the two can then wait for ever.
        client.widget_registry.clear()
        try:
            client.execute()
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            return str(error)

    # A warning would distract the reader, and would store a path from the machine that ran it.
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    if warnings := "".join(output.text for output in outputs if output.get("name") == "stderr"):
        return warnings

    # What fails behind a slider is shown, but does not stop the cell.
    for error in (output for output in outputs if output.output_type == "error"):
        return f"{error.ename}: {error.evalue}"

    if update:
        for cell in notebook.cells:  # a slider needs a kernel, so a reader would see only its name
            if any(WIDGET_VIEW in output.get("data", ()) for output in cell.get("outputs", ())):
                cell.outputs = []
        notebook.metadata = nbformat.from_dict(METADATA)  # type: ignore[no-untyped-call]
        nbformat.write(notebook, path)  # type: ignore[no-untyped-call]
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, help="the notebooks to run; by default all of them")
    parser.add_argument("--update", action="store_true", help="store the fresh outputs of each notebook that passes")
    arguments = parser.parse_args()
    paths = arguments.notebooks or sorted(FOLDER.glob("*.ipynb"))
    if not paths:
        parser.error("there are no notebooks beside this script")
    if missing := [str(path) for path in paths if not path.is_file()]:
        parser.error(f"no such notebook: {', '.join(missing)}")

    # Matplotlib announces on standard error that it is building its font cache, so let it do that here.
    import matplotlib.font_manager  # noqa: F401

    failures = 0
    for path in paths:
        problem = run(path, update=arguments.update)
        print(f"{'ok' if problem is None else 'FAILED':6} {path.name}", flush=True)
        if problem is not None:
            print(problem, file=sys.stderr)
            failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
