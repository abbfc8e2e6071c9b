"""`python -m overflight.cli` is the `overflight` command."""

from overflight.cli.main import main

if __name__ == "__main__":
    main()
