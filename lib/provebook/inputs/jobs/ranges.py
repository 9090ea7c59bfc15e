"""This module gives the physically plausible range of each quantity that several procedures share.

A value that was written in the wrong unit lands outside its range.
"""

from provebook.inputs.sheets.plausible import Range

TEMPERATURE = Range("°C", -50, 150)
TEMPERATURE_CHANGE = Range("°C", -50, 50, difference=True)
GAUGE_PRESSURE = Range("MPa", -0.1, 25)
PRESSURE_CHANGE = Range("MPa", -5, 5)
VOLUME = Range("L", 1e-4, 1e6)
REGISTER = Range("L", 0, 1e12)
MASS = Range("kg", 1e-4, 1e6)
LEVEL = Range("mm", -2000, 5000)
LENGTH = Range("mm", 0.001, 100_000)
DIAMETER = Range("mm", 3, 5000)
WALL = Range("mm", 0.2, 300)
MODULUS = Range("MPa", 1e3, 1e6)
SOLID_EXPANSION = Range("/°C", 0, 5e-4)
DURATION = Range("s", 1e-3, 1e7)
FLOW = Range("L/min", 1e-4, 1e7)
COUNT = Range("", 1, 1e12)
PULSE_RESOLUTION = Range("", 1e-6, 1)
K_FACTOR = Range("/L", 1e-6, 1e8)
NECK_FACTOR = Range("mL/mm", 1e-4, 1e5)
LIQUID_DENSITY = Range("kg/m3", 400, 2500)
WEIGHTS_DENSITY = Range("kg/m3", 2000, 23_000)
AIR_DENSITY = Range("kg/m3", 0.5, 1.7)
VISCOSITY = Range("mPa·s", 0.01, 1e6)
PERCENTAGE = Range("%", 0, 100)
RELATIVE_ERROR = Range("%", -50, 50)
