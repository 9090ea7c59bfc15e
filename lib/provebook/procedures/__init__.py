"""The regulations: a package each, with its job schema, equations and rules."""

from collections.abc import Iterator, Mapping
from importlib import import_module

from .common.procedure import Procedure

PACKAGES = {
    "jjg209": ("prover_volumetric", "prover_gravimetric", "prover_master_meter"),
    "jjg259": ("tank_gravimetric", "tank_comparison"),
    "jjg667": ("meter_error", "meter_k_factor"),
    "rig": ("rig_static_weighing",),
}
PACKAGE_OF = {name: package for package, names in PACKAGES.items() for name in names}


class _Procedures(Mapping[str, Procedure]):
    """Imports a regulation when it is first needed."""

    def __getitem__(self, name: str) -> Procedure:
        procedure: Procedure = import_module(f"{__name__}.{PACKAGE_OF[name]}").PROCEDURES[name]
        return procedure

    def __iter__(self) -> Iterator[str]:
        return iter(PACKAGE_OF)

    def __len__(self) -> int:
        return len(PACKAGE_OF)


PROCEDURES = _Procedures()
