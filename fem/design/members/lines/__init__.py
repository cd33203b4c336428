"""What the checks of a member take from `[[members]]` directly, where a part has to be sliced for it.

- A support at a point has no width, so the moment counts there. At a column or a wall, it counts from the
  face. At a beam that carries the member, the shear force counts in full.
- A beam under a slab resists the web's force and moment with its own section, and the shear force of the
  whole T-beam with its links.
- A span of under three depths has a deep beam's lever arm, and its bars must run through. That is on the safe
  side.
"""
