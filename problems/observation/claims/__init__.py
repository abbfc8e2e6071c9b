"""What can be said of every plan: bounds on the score and the fuel, and whether anything is left to gain."""
