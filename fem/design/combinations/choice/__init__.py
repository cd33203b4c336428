"""The choice of the combinations that are analysed nonlinearly.

A linear analysis solves them all. The worst by the code's checks runs first, with those nearest to buckling
and to overturning, and the heaviest of each kind of service combination. Every other one then gets a bound:

- "linear": the code's checks on its linear forces, with a margin. Those forces are in equilibrium, so they
  give a lower bound on the resistance. That does not hold for a detail, or for the analysis's own check in an
  assessment.
- "smaller": a run's utilisation, times the largest ratio of the two combinations' linear stresses. A
  utilisation is proportional to its load. A stress of the other sign has no bound, so a reversal runs.
- "mirror": a run's own utilisation, where the stresses and the checks are the same at other places.

The bounds rest on margins, and do not foresee an analysis that would give up.
"""
