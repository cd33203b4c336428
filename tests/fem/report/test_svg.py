import io
import re
from urllib.parse import unquote
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.lines import Line2D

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


@pytest.mark.parametrize(
    "label", ["≤ 0.0048 mm", "dead", "6.10b, Q leading on bays 1, 3 and 5, with wind and snow"]
)
@pytest.mark.parametrize("count", [1, 4, 7, 8, 14])
def test_a_legend_stays_on_the_page_and_under_its_chart(label, count):
    figure = style.new_figure("Title", 3)
    style.add_legend(figure, [(Line2D([], []), label)] * count)
    box = figure.legends[0].get_window_extent(FigureCanvasAgg(figure).get_renderer())
    assert box.x0 > 0 and box.x1 < figure.bbox.x1 and box.y1 < 0.27 * figure.dpi
