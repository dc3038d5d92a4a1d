"""A validated model's data: states, moves, clocks, laws, rewards and studies."""
