"""Which textbook copula fits: the ranking, its intervals, the test and the verdict."""
