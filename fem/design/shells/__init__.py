"""The code's checks of shells in bending and in their plane, and their detailing.

Straight cuts cross each flat panel in many directions, which covers twist and skew bars as Wood and Armer do.
A curved shell is checked element by element. A peak is spread over the width that the shell reaches from its
supports, as in a design strip.

- The critical section lies at the face of a clamp, a fold or a column, anywhere over a spread support that
  can turn, and half a thickness inside a free or a hinged edge.
- In a design, no cut counts more compression than the uncracked analysis gives it. Of the multiples of the
  analysis's redistribution, which are all in equilibrium, the best within 5.5(4) counts.
- A face with little steel may crack under twist or Poisson's effect. The utilisation then rises by the share
  of the internal work that those moments did, so a square slab on hinges loses 10 to 15% of its yield-line
  load. A cut that frees a piece of the slab gets no such relief.
- Walls and webs are cut from edge to edge. Slender ones are checked as beams, with their flanges. A squat one
  is a detail, unless its nets carry all its membrane tension.
"""
