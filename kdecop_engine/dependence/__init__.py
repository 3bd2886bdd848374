"""Whether and how two columns are related: tau, tails, tests and screening pairs."""
