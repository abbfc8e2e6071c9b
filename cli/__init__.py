"""The `overflight` command."""
