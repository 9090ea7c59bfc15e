"""The regulations. Each is one folder, and this list is the only general code that names them."""

from importlib import import_module

from .common.regulation import Regulation

FOLDERS = (
    "jjg209",
    "jjg259",
    "jjg667",
    "rig",
)

REGULATIONS: list[Regulation] = [import_module(f"{__name__}.{folder}").REGULATION for folder in FOLDERS]
PROCEDURES = {procedure: regulation for regulation in REGULATIONS for procedure in regulation.procedures}


def item_of(procedure: str) -> str:
    """Return the kind of item that a procedure verifies. A later release's procedure stands for a kind of its own."""
    return PROCEDURES[procedure].item if procedure in PROCEDURES else procedure


def regulation_of_standard(equipment_type: str) -> Regulation | None:
    """Return the regulation under which this type of equipment is verified, if provebook has it."""
    return next((regulation for regulation in REGULATIONS if equipment_type in regulation.serves_as), None)
