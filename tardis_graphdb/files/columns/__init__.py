"""From cells to ids and properties."""
