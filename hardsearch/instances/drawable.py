"""Lets an instance draw itself in a notebook."""

from typing import Any

import hardsearch


class Drawable:
    def _repr_svg_(self: Any) -> str:
        # Through the package's lazy front, because the drawings import the instances.
        return str(hardsearch.export(self, "svg"))
