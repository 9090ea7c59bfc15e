"""The volume that each kind of reference gives at its own conditions."""

from typing import NamedTuple

from ...jobs.tables import Row, Table
from ...properties import air
from ...uncertainty.number import Number, nominal, settled
from ..common import standards
from ..common.evaluation import Evaluation
from ..common.liquid import LiquidProperties
from . import equations
from .schema import MeterJob


class Delivered(NamedTuple):
    volume: Number
    t: Number
    p: Number
    shown: dict[str, Number]
    exactness: float = 1.0  # the physical volume over the regulation's


class Reference:
    def __init__(self, test: Evaluation[MeterJob], table: Table, liquid: LiquidProperties) -> None:
        assert test.job.reference
        self.test, self.table, self.liquid, self.name = test, table, liquid, test.job.reference
        self.entry, self.kind = test.job.equipment[self.name], test.job.reference_type
        self.standards: dict[str, Number] = {}
        if self.kind == "tank":
            self.tanks = standards.Tanks(test, self.name)
            self.standards = self.tanks.volumes
        elif self.kind.endswith("prover"):
            self.body = standards.ProverBody(test, self.entry)
            self.standards[self.name] = standards.in_service(test, self.name, test.quantity(self.entry.volume), "L")
        self._air: Number = None

    def delivered(self, row: Row) -> Delivered:
        by_kind = {"tank": self._tank, "scale": self._scale, "master_meter": self._master_meter}
        return by_kind.get(self.kind, self._prover)(row)

    def _read(self, row: Row, *columns: str) -> Number:
        return self.test.mean_reading(self.table, row, *columns)

    def _prover(self, row: Row) -> Delivered:
        t, p = self._read(row, "t_inlet", "t_outlet"), self._read(row, "p_inlet", "p_outlet")
        thermal = self.body.thermal(t, self._read(row, "t_rod") if self.body.has_rod else None)
        swept = self.standards[self.name] * row["passes"] if "passes" in row else self.standards[self.name]
        return Delivered(equations.prover_volume(swept, self.body.elastic(p), thermal), t, p, {})

    def _tank(self, row: Row) -> Delivered:
        fill, t = self.tanks.fill(self.table, row), self._read(row, "t_standard")
        volume = equations.tank_volume(fill.volume, standards.thermal_growth(fill.expansion, t))
        return Delivered(volume, t, 0.0, {} if "volume" in row else {"fill_volume": fill.volume})

    def _scale(self, row: Row) -> Delivered:
        mass, t = self._read(row, "mass"), self._read(row, "t_standard")
        self.standards[self.name] = mass
        density = self._read(row, "density") if "density" in row else self.liquid.weighed_density(t, self.name)
        air_density = self._read(row, "air_density") if "air_density" in row else self._ambient_air()
        volume = equations.weighed_volume(mass, density, air_density)
        weights = self.entry.weights_density.value if self.entry.weights_density else standards.CONVENTIONAL_WEIGHTS
        true_mass = nominal(mass) * standards.buoyancy_factor(nominal(air_density), nominal(density), weights)
        shown = {"working_density": density} | ({} if "air_density" in row else {"air_density": air_density})
        return Delivered(volume, t, 0.0, shown, 1000 * true_mass / nominal(density) / nominal(volume))

    def _ambient_air(self) -> Number:
        if self._air is None:
            self._air = standards.ambient_air(self.test, air.density_simplified)
        return self._air

    def _master_meter(self, row: Row) -> Delivered:
        assert self.entry.k_factor
        pulses, points = self._read(row, "master_pulses"), self.entry.k_factor.points("L/min")
        flow = row["set_flow"]
        for _ in range(3 if len(points) > 1 else 0):  # K hardly changes with flow, so this settles at once
            flow = equations.flow(nominal(pulses) / nominal(self.test.curve(points, flow)), row["duration"])
        k_factor = self.standards[self.name] = standards.in_service(
            self.test, self.name, self.test.curve(points, flow), "/L"
        )
        volume = settled(equations.counted_volume(pulses, k_factor))
        return Delivered(
            volume, self._read(row, "t_standard"), self._read(row, "p_standard"), {"master_k_factor": k_factor}
        )
