"""Individual utilities for a conjoint or a MaxDiff, by hierarchical Bayes. See docs/method.md."""
