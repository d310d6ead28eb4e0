"""A membrane's card, for people to read."""
