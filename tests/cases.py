"""How many random cases a test tries. HARDSEARCH_LONG=1 makes the long form, with the same assertions."""

import os


def cases(usual, long):
    return long if os.environ.get("HARDSEARCH_LONG") else usual
