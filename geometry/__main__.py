"""`python -m geometry` is the `chambers` command."""

from geometry.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
