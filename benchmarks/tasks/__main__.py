"""Runs one task: `python -m tasks MODULE.FUNCTION ARGUMENTS`."""

import importlib
import sys

sys.set_int_max_str_digits(0)
module, _, task = sys.argv[1].rpartition(".")
getattr(importlib.import_module(f"tasks.{module or 'circuits'}"), task)(*sys.argv[2:])
