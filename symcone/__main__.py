"""`python -m symcone` is the `symcone` command."""

from verify.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
