"""A small picture of the ground, and how well a set of points fits it."""
