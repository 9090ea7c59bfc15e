"""This package writes the digital calibration certificate (DCC), in PTB's format 3.3.0 with values in D-SI.

It follows PTB's good-practice examples. A `refType` is PTB's own (`basic_`) wherever those examples have one.
Any other `refType` is `provebook_` followed by the result's key.
"""

from xml.etree import ElementTree as ET

from provebook.reports.phrases import Phrases

from .administrative import add_administrative_data
from .elements import add
from .measurement import add_measurement_result

_NAMESPACES = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si", "schemaVersion": "3.3.0"}


def digital_certificate(words: Phrases, digest: str) -> bytes:
    """Return the content of `dcc.xml`. `digest` is the SHA-256 of `results.json`."""
    root = ET.Element("dcc:digitalCalibrationCertificate", _NAMESPACES)
    add_administrative_data(words, add(root, "administrativeData"), digest)
    measurements = add(root, "measurementResults")
    for stage in filter(None, (words.as_found(), words)):
        add_measurement_result(stage, add(measurements, "measurementResult"))
    ET.indent(root)
    return bytes(ET.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
