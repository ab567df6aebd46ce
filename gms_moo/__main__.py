"""`python -m gms_moo` is the `gms-moo` command."""

from gms_moo.cli import main

if __name__ == "__main__":
    main()
