"""This module reads the logo that `lab.yaml` names. A record keeps the file among its inputs."""

import io
import warnings
from functools import lru_cache

from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import located, say
from provebook.basis.places import Place

from .workbook import LAB_FILE, Files

_PRINTED_PIXELS = (900, 240)  # This gives more than 300 dots per inch at the size that a cover prints.


def read_logo(files: Files, reference: str | None) -> bytes | None:
    """Return the logo at this path as a small PNG, or None if there is no path. Raise BadInput if it is unusable."""
    if reference is None:
        return None
    try:
        return _printable(reference, files.read(reference, limits.LOGO_BYTES))
    except BadInput as error:
        raise BadInput(located(Place(LAB_FILE, key="logo"), str(error))) from None


@lru_cache(maxsize=2)
def _printable(name: str, content: bytes) -> bytes:
    """Return a picture upright, in plain RGB on white. PDF/A would refuse some colour spaces, such as CMYK."""
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning):
            picture = Image.open(io.BytesIO(content), formats=("PNG", "JPEG"))
        if max(picture.size) > limits.LOGO_PIXELS:
            raise Image.DecompressionBombError
        upright = ImageOps.exif_transpose(picture)
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        reason = say("{name}: is more than {limit} pixels wide or high", name=name, limit=limits.LOGO_PIXELS)
        raise BadInput(reason) from None
    except Exception:  # A damaged picture can make its decoder raise any error.
        raise BadInput(say("{name}: is damaged, or is no PNG or JPEG picture", name=name)) from None
    if upright.mode == "I;16":  # A plain conversion would turn nearly every 16-bit grey into white.
        upright = upright.point(lambda grey: grey / 256)
    coloured = upright.convert("RGBA")
    coloured.thumbnail(_PRINTED_PIXELS)
    on_white = Image.new("RGB", coloured.size, "white")
    on_white.paste(coloured, mask=coloured)
    stream = io.BytesIO()
    on_white.save(stream, "PNG")
    return stream.getvalue()
