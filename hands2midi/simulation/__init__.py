"""Model hands, filmed takes and played scores, for lessons, the sample, tests and training."""
