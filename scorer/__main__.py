"""`python -m scorer` is the `somnorules` command."""

from scorer.cli.main import main

if __name__ == "__main__":
    main()
