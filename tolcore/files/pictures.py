"""An uploaded picture, drawn anew: upright, of a modest size, and with nothing but its pixels."""

from __future__ import annotations

import io
import warnings

from PIL import Image, ImageOps

from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_KEPT_PICTURE_BYTES, MAX_PICTURE_BYTES, MAX_PICTURE_PIXELS

LONGEST_SIDE = 1600
_LOSSLESS_BYTES = 500_000  # over this a PNG is a photograph, which JPEG keeps better
_SMALLER = "Crop it to the section, or save it smaller."


def _opened(data: bytes) -> Image.Image:
    """Only its header is read."""
    too_large = InputError(f"The picture has over {MAX_PICTURE_PIXELS:,} pixels.", _SMALLER)
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            image = Image.open(io.BytesIO(data), formats=["PNG", "JPEG"])
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        remedy = "Save it as one of those, or paste a screenshot."
        raise InputError("This is no PNG or JPEG picture.", remedy) from None
    if image.width * image.height > MAX_PICTURE_PIXELS:
        raise too_large
    return image


def _on_white(image: Image.Image) -> Image.Image:
    """Black lines on nothing would vanish in the dark theme."""
    if image.mode.startswith("I"):  # 16 bits, which converting would clip to white
        image = image.convert("I").point(lambda value: value / 257)
    upright = ImageOps.exif_transpose(image).convert("RGBA")
    upright.thumbnail((LONGEST_SIDE, LONGEST_SIDE), Image.Resampling.LANCZOS)
    found = Image.new("RGB", upright.size, "white")
    found.paste(upright, mask=upright)
    return found


def _encoded(image: Image.Image, kind: str, **options: int) -> bytes:
    out = io.BytesIO()
    image.save(out, kind, **options)
    return out.getvalue()


def size_of(content: bytes) -> tuple[int, int]:
    return _opened(content).size


def reencoded(data: bytes) -> bytes:
    if len(data) > MAX_PICTURE_BYTES:
        raise InputError(f"The picture is over {MAX_PICTURE_BYTES // 1024**2} MB.", _SMALLER)
    image = _opened(data)
    try:
        image = _on_white(image)
    except (OSError, ValueError, SyntaxError):
        raise InputError("The picture is damaged or cut short.", "Save it again.") from None
    if len(content := _encoded(image, "PNG")) > _LOSSLESS_BYTES:
        content = _encoded(image, "JPEG", quality=85)
    return (
        content if len(content) <= MAX_KEPT_PICTURE_BYTES else _encoded(image, "JPEG", quality=50)
    )
