"""Run the command as `python -m lebesgue_exact`."""

from .cli import main

if __name__ == "__main__":
    main()
