"""The algorithms of Kutner and Larios-Jones, *Temporal Reachability Dominating Sets*, on arrays."""
