"""The code that checker scripts are made of: standard library only, and plain before fast.

A script gets the top-level definitions that it needs, so their names are unique across these modules.
"""
