import contextlib
import io
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch


def run(script, *arguments):
    """What the script prints. One that fails raises SystemExit."""
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.object(sys, "argv", ["checker", *map(str, arguments)]),
    ):
        (file := Path(folder, "checker.py")).write_text(script, encoding="utf-8")
        with contextlib.redirect_stdout(io.StringIO()) as out:
            try:
                exec(compile(script, "checker", "exec"), {"__name__": "checker", "__file__": file})
            except SystemExit as end:
                if end.code:
                    raise
    return out.getvalue()
