"""`python -m hardsearch`."""

from hardsearch.cli import main

if __name__ == "__main__":
    main()
