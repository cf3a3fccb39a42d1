import contextlib
import io
import sys
from unittest.mock import patch


def run(script, *arguments):
    """What the script prints. One that fails raises SystemExit."""
    with patch.object(sys, "argv", ["checker", *map(str, arguments)]):
        with contextlib.redirect_stdout(io.StringIO()) as out:
            exec(compile(script, "checker", "exec"), {"__name__": "checker"})
    return out.getvalue()
