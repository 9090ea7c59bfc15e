"""The digital calibration certificate: PTB's DCC 3.3.0, with values in D-SI, after its good-practice examples.

A `refType` is PTB's own (`basic_`) wherever those examples have one, and otherwise `provebook_` and the result's key.
"""

from xml.etree import ElementTree as ET

from provebook.reports.phrases import Phrases

from .administrative import administrative_data
from .elements import add
from .measurement import measurement_result

_NAMESPACES = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si", "schemaVersion": "3.3.0"}


def digital_certificate(words: Phrases, digest: str) -> bytes:
    root = ET.Element("dcc:digitalCalibrationCertificate", _NAMESPACES)
    administrative_data(words, add(root, "administrativeData"), digest)
    measurement_result(words, add(root, "measurementResults/measurementResult"))
    ET.indent(root)
    return bytes(ET.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
