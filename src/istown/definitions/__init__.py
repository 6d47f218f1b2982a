"""What a town grid is: the Grid, its TOML format, and the registry of those that exist."""
