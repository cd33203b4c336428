"""The anchorage and the laps of bars.

At a length l from its end, a bar can carry 4 f_bd l / (α1 α2 α5 α6 φ). α3 and α4 are 1, which is safe. With
other than design strengths, that stress is scaled as the yield strength is, so a bar yields at l_bd.

A lap is weakest where one of its bars ends. The steel next to that section is held to what the lap carries,
so that a coarse mesh cannot step over it.
"""
