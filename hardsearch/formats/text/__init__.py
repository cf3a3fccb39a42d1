"""Guessing how a text file is laid out: its encoding, format, delimiter, header, columns and labels."""
