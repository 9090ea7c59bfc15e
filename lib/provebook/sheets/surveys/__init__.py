"""What calamine does not tell about a spreadsheet: its size before reading, its error cells and how it shows cells.

An error cell, or a formula that was never calculated, comes from calamine as empty, which would be a silent misread.
"""

import io
import zipfile

from ...basis import limits
from ...basis.errors import BadInput
from .found import Survey
from .ods import survey_ods
from .xls import survey_xls
from .xlsx import survey_xlsx


def survey(name: str, content: bytes) -> dict[str, Survey]:
    """By sheet name."""
    if not content.startswith(b"PK"):
        return survey_xls(name, content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise BadInput(f"{name}: unpacks to more than the limit of {limits.UNPACKED_BYTES / 1e6:g} MB")
        return survey_ods(name, archive) if "content.xml" in archive.namelist() else survey_xlsx(name, archive)
