"""The check of construction joints, and what dry joints can hold.

Along a slender member, the shear stress follows Eq. 6.24. A short joint has the mean over its whole area, and
any other a mean around each place. Those two take the worse of the nonlinear and the elastic stresses.
Tendons give the normal stress, and do not count as crossing steel.

The check decides in an assessment too, since the analysis knows no better law of the joint.
"""
