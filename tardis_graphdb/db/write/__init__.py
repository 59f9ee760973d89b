"""From a result to labels and properties."""
