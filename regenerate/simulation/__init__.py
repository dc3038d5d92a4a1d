"""A discrete-event simulation. It shares nothing with the solver, which it checks."""
