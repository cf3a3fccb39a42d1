"""Find the graphs on which randomized greedy matching does worst."""

__version__ = "0.1.0"
