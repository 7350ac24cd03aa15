"""PNGs as they are put inside a page."""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass

_CSS_DPI = 96
_PICTURE_DPI = 140
_WIDTH_BYTES = slice(16, 20)  # of a PNG
_PALETTE = 64
# Each is tried in turn: a share of the pixels across, with a palette.
_SCALES = (1.0, 0.7, 0.5, 0.35)


@dataclass(frozen=True)
class Picture:
    """A PNG in base 64, and the width at which it has its true size."""

    data: str
    width: int


def embedded(pictures: Mapping[str, bytes], most_bytes: int) -> dict[str, Picture]:
    """The pictures as they are; or, if there are too many for that, with fewer colours and then fewer pixels."""
    found = {name: _picture(png, png) for name, png in pictures.items()}
    for scale in _SCALES:
        if sum(len(picture.data) for picture in found.values()) <= most_bytes:
            break
        for name, png in pictures.items():
            # A schematic has no live plot to take its place, so its values must stay legible.
            found[name] = _picture(_lighter(png, 1.0 if name.startswith("schematic") else scale), png)
    return found


def _picture(shown: bytes, original: bytes) -> Picture:
    width = int.from_bytes(original[_WIDTH_BYTES]) * _CSS_DPI // _PICTURE_DPI
    return Picture(base64.b64encode(shown).decode(), width)


def _lighter(png: bytes, scale: float) -> bytes:
    from PIL import Image

    image = Image.open(io.BytesIO(png)).convert("RGB")
    image = image.resize((round(scale * image.width), round(scale * image.height)))
    stream = io.BytesIO()
    image.quantize(_PALETTE, Image.Quantize.FASTOCTREE).save(stream, "PNG")
    return stream.getvalue()
