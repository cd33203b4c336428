import io
import re
from urllib.parse import unquote
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from fem.report.pictures import style
from fem.report.pictures.svg import data_address


def chart(low, high):
    figure = style.new_figure("Title", 3)
    axes = style.add_axes(figure, 1, 0.7, 5, 2)
    axes.set(xlim=(high, low), ylim=(low, high))
    style.label_axes(axes, "Across", "Up")
    return figure


def texts(svg):
    found = ElementTree.fromstring(svg).iterfind(".//{*}text")
    return sorted((each.text or "", float(each.get("x", 0)), float(each.get("y", 0))) for each in found)


@pytest.mark.parametrize(("low", "high"), [(0, 1), (-1250, 30), (0.001, 0.0017), (0, 3e7), (20000, 20000.5)])
def test_numbers_and_labels_stand_where_matplotlib_puts_them(low, high):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        chart(low, high).savefig(theirs := io.StringIO(), format="svg")
        ours = unquote(re.sub("^[^,]*,", "", data_address(chart(low, high))))
    ours, theirs = texts(ours), texts(theirs.getvalue())
    assert len(ours) > 8 and [each[0] for each in ours] == [each[0] for each in theirs]
    np.testing.assert_allclose([each[1:] for each in ours], [each[1:] for each in theirs], atol=1)
