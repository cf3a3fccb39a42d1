"""The hardest of very many small graphs: of a stream, or of every graph in a class."""
