"""A model's Markov regenerative process, and the solver for any kind of number."""
