"""Graph files in and out, and the stand-alone checker."""
