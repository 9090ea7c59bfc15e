"""This module assumes a rig's test in each class, so that a set-up can be checked."""

from provebook.basis.messages import say
from provebook.regulations.common.trial import Readings, Trial

from .schema import RigJob

_SCALE = {"lower_limit": "200 kg", "upper_limit": "1000 kg", "resolution": "0.01 kg"}
_DIVERSION: Readings = {
    "flow": 36,
    "min_time": 50,
    "switches": 10,
    **dict.fromkeys(("mass_single", "mass_multi"), 500),
    **dict.fromkeys(("time_single", "time_multi"), 50),
    **dict.fromkeys(("pulses_single", "pulses_multi"), 100_000),
    **dict.fromkeys(("time_in", "time_out"), 0.1),
}
_BENCH_TABLES: dict[str, list[Readings]] = {
    "scale": [{"run": 1, "load": 1000, "zero": 0, "reading": 1000}],
    "diverter": [_DIVERSION],
    "stability_within": [{"point": 1, "mass_flow": 10}],
    "stability_between": [{"point": 1, "mass": 500, "duration": 50}],
}
_TIMER: list[Readings] = [{"point": 1, "time_rig": 30, "time_standard": 30}]


def trials(job: RigJob) -> list[Trial]:
    """Return a rig in each class. It has a bench for each set of weights, so that all of them are judged."""
    weights = [name for name, entry in job.equipment.items() if entry.type == "weights"]
    if not weights:
        raise ValueError(say("this procedure needs an entry of type weights"))
    benches = {}
    tables = {"timer": _TIMER}
    for number, name in enumerate(weights, 1):
        benches[str(number)] = {"scale": _SCALE | {"weights": name}, "diverter": {"type": "diverter"}}
        tables |= {f"{number}/{kind}": rows for kind, rows in _BENCH_TABLES.items()}
    items = [{"class": accuracy_class, "quantity": "mass"} for accuracy_class in ("0.05", "0.1", "0.15")]
    return [Trial({"item": item, "benches": benches}, tables, "", float(item["class"])) for item in items]
