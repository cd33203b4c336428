"""How a phase ends."""

from enum import StrEnum, auto


class Ending(StrEnum):
    """Why the solver ended a phase. Those from `ABOVE_CAPACITY` on stop it short."""

    # The phase reached its `factors`.
    # Do: Nothing.
    REACHED_LOAD = auto()
    # A push reached its `until`.
    # Do: If `peak.passed` is false, raise `until` to find the capacity.
    REACHED_DISPLACEMENT = auto()
    # A push passed its peak, and the load fell to `stop_below`. In a combination, it fell far enough to count
    # as a failure.
    # Do: Take the peak as the capacity. If it is low and there is little damage, lower `stop_below` and read
    # `peak.recovered`.
    LOAD_FELL = auto()
    # A push passed its peak, and the solver could not follow the falling load any further.
    # Do: Take the peak as the capacity. To see more of the fall, set `arc_length = true`.
    LOST_PAST_PEAK = auto()
    # Steel had yielded and concrete had crushed, and the solver found no further equilibrium.
    # Do: Take the peak as a lower bound of the capacity.
    YIELDED_AND_CRUSHED = auto()
    # In a search for the design resistance, a material reached its ultimate strain.
    # Do: Nothing. This is a normal end.
    ULTIMATE_STRAIN = auto()
    # In a search for the design resistance, the load stopped rising.
    # Do: Nothing. This is a normal end.
    PLATEAU = auto()
    # The structure failed before it reached the load, or it collapsed as time passed.
    # Do: Check the units and the supports. Use a `push` to see how it fails. Near a shear failure, also try
    # more `steps`, because large steps can lower the peak.
    ABOVE_CAPACITY = auto()
    # The solver found no equilibrium, and no peak either. This is not a failure load.
    # Do: See [when the solver gives up](#when-the-solver-gives-up).
    NOT_CONVERGED = auto()
    # A push took 50 times its `steps` without passing a peak.
    # Do: Lower `until`, or see [when the solver gives up](#when-the-solver-gives-up).
    TOO_MANY_STEPS = auto()
    # The structure moved by a tenth of its size in a combination, and nothing failed.
    # Do: Check the supports and the units, and whether a part is elastic.
    MOVED_TOO_FAR = auto()
    # The `control` monitor of a push does not respond to the pushed load.
    # Do: Choose a monitor that grows with that load.
    CONTROL_DOES_NOT_MOVE = auto()
    # The displacement was beyond `until` when the push began.
    # Do: Raise `until`. It is the total displacement, and not what this phase adds.
    ALREADY_PAST_UNTIL = auto()
    # The reactions of a step did not balance its loads. That step is not in the results.
    # Do: Lower `tolerance`. If that does not help, report the fault.
    OUT_OF_BALANCE = auto()

    @property
    def is_complete(self) -> bool:
        return list(Ending).index(self) < list(Ending).index(Ending.ABOVE_CAPACITY)
