"""The fast model: mean elements advanced a leg at a time in closed form, with overflights and contacts."""
