"""The values that a laboratory states, as a series' table and figure show them."""

from typing import NamedTuple

from .measuring.measured import Estimate, Measured, values_of


class Quantity(NamedTuple):
    name: str
    label: str
    unit: str
    digits: int  # enough to show the scatter of a good series
    factor: float = 1  # converts the measured value to ``unit``

    def of(self, measured: Measured) -> Estimate | None:
        """The value in ``unit``. One that has no interval gets an interval of zero width."""
        value = values_of(measured)[self.name]
        if value is None:
            return None
        estimate = value if isinstance(value, Estimate) else Estimate(value, 0, value, value)
        return Estimate(*(self.factor * number for number in estimate))


QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("E", "E", "GPa", digits=4, factor=1e-3),
        Quantity("Rp02", "Rp0.2", "MPa", digits=5),
        Quantity("ReH", "ReH", "MPa", digits=4),
        Quantity("ReL", "ReL", "MPa", digits=4),
        Quantity("Rm", "Rm", "MPa", digits=4),
        Quantity("Ag", "Ag", "%", digits=3),
        Quantity("A", "A", "%", digits=3),
        Quantity("n", "n", "", digits=3),
    )
}
