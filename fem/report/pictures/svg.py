"""A figure as the address of an SVG image. That of `savefig` takes longer to make, and is larger."""

import base64
import io
import re
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.transforms import IdentityTransform
from PIL import Image, features

_POINTS, _DPI = 72, 200  # per inch: of the drawing, and of what is rasterised in it
# Both keep every pixel. With its least effort, WebP is three times as fast as PNG, and smaller.
_RASTER: dict[str, Any] = (
    {"format": "webp", "lossless": True, "method": 0, "quality": 0}
    if features.check("webp")
    else {"format": "png"}
)
_PATH = re.compile(r'(?<=<path d=")[^"]*')
_UNSEEN_DIGITS = re.compile(r"(?<=\.\d\d)\d+")  # under a hundredth of a point
_ESCAPED = "%#&\"'<>\t\r\n"  # what a URL or an attribute would read otherwise; % comes first


class _Renderer(RendererSVG):
    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        if transform is not None or gc.get_clip_rectangle() or gc.get_clip_path()[0] or not im.size:
            return super().draw_image(gc, x, y, im, transform)
        raster = io.BytesIO()
        Image.fromarray(np.ascontiguousarray(im[::-1])).save(raster, **_RASTER)
        height, width = (each * _POINTS / _DPI for each in im.shape[:2])
        box = {"x": x, "y": self.height - y - height, "width": width, "height": height}
        source = f"data:image/{_RASTER['format']};base64,{base64.b64encode(raster.getvalue()).decode()}"
        self.writer.element("image", attrib={"xlink:href": source} | {k: f"{v:.4f}" for k, v in box.items()})


def _draw_axis(axis: Axis, renderer: Any) -> None:
    """With one tick that moves along it. To make and measure them all takes a third of a picture's time."""
    places, formatter = axis.get_majorticklocs(), axis.get_major_formatter()
    labels, tick = formatter.format_ticks(list(places)), axis.majorTicks[0]
    if (
        formatter.get_offset()
        or axis.get_scale() != "linear"
        or axis.get_label_position() in ("top", "right")
    ):
        return type(axis).draw(axis, renderer)
    low, high = sorted(axis.get_view_interval())
    slack = 1e-10 * (high - low)
    shown = [each for each in zip(places, labels, strict=True) if low - slack <= each[0] <= high + slack]
    for place, label in sorted(shown, key=lambda each: len(each[1])):
        tick.update_position(place)
        tick.label1.set_text(label)
        tick.draw(renderer)
    if axis.get_label_text():
        box, has_numbers = axis.axes.bbox, shown and tick.label1.get_visible()
        longest = tick.label1.get_window_extent(renderer) if has_numbers else box
        x, y = (box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2
        at = (x, longest.y0 - axis.labelpad) if axis is axis.axes.xaxis else (longest.x0 - axis.labelpad, y)
        axis.set_label_coords(*at, IdentityTransform())
        axis.label.draw(renderer)


def data_address(figure: Figure) -> str:
    """It changes the figure's resolution, so the figure is of no further use."""
    text, (width, height) = io.StringIO(), figure.get_size_inches()
    figure.set_dpi(_POINTS)
    for axis in [each for axes in figure.axes for each in (axes.xaxis, axes.yaxis)]:
        axis.draw = partial(_draw_axis, axis)  # type: ignore[method-assign]
    vector = _Renderer(width * _POINTS, height * _POINTS, text, image_dpi=_DPI, metadata={"Date": None})
    figure.draw(MixedModeRenderer(figure, width, height, _DPI, vector))  # type: ignore[arg-type]
    vector.finalize()
    svg = _PATH.sub(lambda path: _UNSEEN_DIGITS.sub("", path[0]).replace("\n", ""), text.getvalue())
    for sign in _ESCAPED:
        svg = svg.replace(sign, f"%{ord(sign):02X}")
    return "data:image/svg+xml," + svg
