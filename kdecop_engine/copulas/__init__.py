"""The interface of every copula; families, mixtures, likelihoods and measures."""
