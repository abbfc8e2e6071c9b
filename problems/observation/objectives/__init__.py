"""One class per objective: its score, what one more look is worth to a search, and its slopes."""
