"""The balcony in service, and pushed to failure.

The following are read from the thesis's text and script, and unverified against its drawings.

- Concrete: As for the in-plane ridge, with Rots' band.
- Bearings: Three of 50 × 250, central in the width: level at the foot of the back, level on the front 150
  higher, and upright under the front 50. Each is fixed all over.
- Main bars: 8Ø12, bent to a radius of 30, ending 20 above the foot.
- Stirrups: Three levels at 50, each of four closed Ø8 stirrups. Table 15.1 lists Ø6; the script has Ø8.
- Bottom net: 26 above the soffit.
- Front of the ridge: No bars: their size is not given, and that face is compressed.
- "Slab" figures: The largest strain of bars along x, and the widest crack across x above the soffit.
- "Ridge" figures: The largest strain of upright bars, and the widest level crack within the bearings'
  width.
- "Corner": Within 30 mm of where the backs of the ridge and the slab meet.
- Frequencies: As for the in-plane ridge.

For failure, the bearings are hinged, the band is the default one and the bars rupture at 5%. The strengths
stay the thesis's: mean values for the concrete, and 438.8 MPa for the steel. Bond is perfect, so anchorage
cannot fail, and neither can the connection behind the bearings. The value by hand is the plastic moment of
the ridge's section, with d = 101, over the lever arm to the seat.
"""

from pathlib import Path

import fem


def in_service(size: float = 20) -> fem.Case:
    return fem.Case.from_toml(Path(__file__).with_name("ridge_balcony.toml"), size=size)


def to_failure(size: float = 45, until: float = 125, steps: int = 50) -> fem.Case:
    """On hinged bearings, which cannot clamp the ridge, with the default band and bars that can rupture."""
    tables = in_service(size).model_dump(mode="json")
    tables["materials"]["c90"]["band"] = "projected"
    tables["materials"]["b500"]["eu"] = 0.05
    tables["mesh"]["size"] = 200
    for bearing in tables["supports"][:3]:
        bearing["spread"] = True
    tables["phases"] = [
        dict(name="dead", factors=dict(G=1), steps=1),
        dict(name="failure", push="Q", until=until, steps=steps),
    ]
    tables["code"]["crack_limit"] = None
    return fem.Case(**tables)
