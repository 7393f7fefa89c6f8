"""`python -m aliasflow`."""

from aliasflow.cli import main

if __name__ == "__main__":
    main(prog_name="aliasflow")
