"""One-way shear and punching of shells, checked at each step. docs/reference/checks.md has the main rules.

One-way shear:

- The tension face's bars count with cos² of their angle. The axial stress is that of the uncracked shell, so
  restraint and arching add nothing.
- Beside a supported edge or a fold, only the force across that line counts. The force along it is torsion.
- A narrow slab is also checked for the mean shear right across it, where punching takes over otherwise.

Punching:

- The force is the whole reaction or load, except in a footing. Of columns above and below, it is their net
  force.
- At an edge, the worst counts of the closed perimeter and those that run out to the edge.
- A cracked slab draws too much force to a wall's end, because its transverse shear stays elastic. So a design
  caps that force.
- Springs gather their pressure under the columns of a cracked raft, which real soil need not do. So the
  uncracked forces are checked too.
- In a design, the critical shear crack only keeps a slab from relying on more rotation than it survives.
"""
