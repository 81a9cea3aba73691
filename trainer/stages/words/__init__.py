"""The `words` stage: small histograms of a window, chosen to fit a budget, projected onto a few directions."""
