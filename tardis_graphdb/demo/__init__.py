"""A simulated hospital outbreak, with the truth known."""
