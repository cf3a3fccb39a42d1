"""A stand-alone script that checks an entry without any of our kernels."""

from hardsearch.evidence.checker.script import checker_script

__all__ = ["checker_script"]
