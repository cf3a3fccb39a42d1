"""Ending calls of the user's code, which may never return.

Every such call is made through a `UserCall` (`calls.py`), which says whose code it is and what it is at
work on. A `with` statement of `limited` (`limits.py`) says when a call has taken too long. The call is then
stopped by an exception in its thread, and the statement raises a `StuckError` that names the code and the
instance:

    with limited(deadline=time.monotonic() + 60, say=print):
        UserCall("family mine", "at n=5").run(build, 5)

Compiled code gets the exception too, since the loops of a user's function are compiled to visit the
interpreter now and then (`usercode/compiling/polling.py`). What still cannot be stopped, such as a loop in a
C library, is left to `last_resort.py`.

`cut_off` is a limit for work that can be done without. `in_time` is for a single such question, and goes by
the processor's time, so that the machine's load does not change what is asked.
"""

from hardsearch.time_limit.attempts import in_time
from hardsearch.time_limit.calls import UserCall
from hardsearch.time_limit.cutting_off import cut_off, mention
from hardsearch.time_limit.limits import PATIENCE, StuckError, for_helpers, limited

__all__ = ["PATIENCE", "StuckError", "UserCall", "cut_off", "for_helpers", "in_time", "limited", "mention"]
