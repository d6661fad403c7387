"""``python -m roadflow``, for where the command is not on the path."""

from roadflow.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
