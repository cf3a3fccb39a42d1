"""Sampled, exact and limit ratios, with their confidence bounds."""
