"""A solution: its rows, their file, what they mean, and the words that tell of them."""
