"""The HTML report and the standard exports."""
