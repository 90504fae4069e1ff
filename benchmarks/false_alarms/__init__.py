"""How often tests find an effect that is not there, and one that is."""
