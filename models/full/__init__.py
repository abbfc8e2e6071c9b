"""A flight in the full model as a table: its passes and contacts, and how they answer to an impulse."""
