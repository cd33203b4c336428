"""The real, single bars of a case, for its schedule and its drawings.

Bends have the least mandrel of EN 1992-1-1 Table 8.1N. A net's bars are bent at a free edge, as the anchorage
check assumes. A member's bars go on by l_bd where they reach a held end or a corner. l_bd and l_0 are those
for f_yd, with no credit for cover or bends.
"""
