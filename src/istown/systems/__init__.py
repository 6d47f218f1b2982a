"""The core: coordinate and height systems as PROJ steps, and the transformation between two."""
