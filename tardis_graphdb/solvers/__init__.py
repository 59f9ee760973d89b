"""Finding the sources. Solvers take arrays and timelines, and return positions with bounds."""
