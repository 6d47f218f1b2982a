"""A grid from control points: the least squares, its checks and its result."""
