"""Crack widths: the design width with its verdict, and the widths of the nonlinear analysis.

The design width solves the same mesh again, with elastic and perfectly bonded steel. The concrete is elastic,
has a Poisson's ratio of zero, and carries no tension where steel can take that over. Elsewhere it keeps its
tension, so that plain concrete stays in equilibrium.

- Stirrups get their stress from truss action. Other bars get that of beam theory, since a truss's struts
  lengthen the lever arm.
- The section is measured in the model. Elastic parts give no cover, and a plane of symmetry or a clamp is no
  face.
- Cracks that are skew to a net get the spacing of Eq. 7.15, by every method.
- In axisymmetry, cracked hoops shed load to a wall's foot and the other way round, but the first cracks open
  before that. So each bar takes at least the stress that the uncracked forces give it.
- A service combination's width takes neither its creep nor its shrinkage, since the formula has its own
  allowance for time. The exceptions are the tendons' losses, and shrinkage by Model Code 2010.
"""
