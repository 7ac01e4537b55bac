"""Conjoint and pricing figures, each with an interval from the full covariance."""
