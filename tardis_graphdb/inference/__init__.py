"""How likely: a model of who was infected when, with what and by whom, and a sampler of it."""
