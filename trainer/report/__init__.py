"""The page that `fit` writes beside a model: what to expect of it, and how to make it better."""
