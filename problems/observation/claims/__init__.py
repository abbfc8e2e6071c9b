"""What can be said of every plan: which targets are out of reach, and bounds on the score and the fuel."""
