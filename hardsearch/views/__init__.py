"""Drawings, plots and the zoo's pages."""
