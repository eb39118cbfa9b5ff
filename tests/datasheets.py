"""Expected values, from the datasheets. Nothing here comes from the code under test."""

from typing import NamedTuple

# fmt: off
GAMMA_32 = [
    0, 1, 2, 4, 6, 10, 13, 18,
    22, 28, 33, 39, 46, 53, 61, 69,
    78, 86, 96, 106, 116, 126, 138, 149,
    161, 173, 186, 199, 212, 226, 240, 255,
]
GAMMA_64 = [
    0, 1, 2, 3, 4, 5, 6, 7,
    8, 10, 12, 14, 16, 18, 20, 22,
    24, 26, 29, 32, 35, 38, 41, 44,
    47, 50, 53, 57, 61, 65, 69, 73,
    77, 81, 85, 89, 94, 99, 104, 109,
    114, 119, 124, 129, 134, 140, 146, 152,
    158, 164, 170, 176, 182, 188, 195, 202,
    209, 216, 223, 230, 237, 244, 251, 255,
]
# fmt: on

# The IS31BL3228's currents for 1 to 14 rising edges.
PULSED_MILLIAMPS = [20, 17, 14, 12, 10, 8.6, 7, 6, 5, 4.2, 3.6, 3, 2.4, 1.8]


class Facts(NamedTuple):
    address: int
    outputs: int
    first_pwm: int
    update: int
    full_scale: int = 255


I2C_CHIPS = {
    "is31fl3218": Facts(0x54, 18, 0x01, 0x16),
    "sn3218": Facts(0x54, 18, 0x01, 0x16),
    "is31fl3206": Facts(0x6C, 12, 0x04, 0x13),
    "is31fl3018": Facts(0x34, 18, 0x01, 0x25, 16383),
    # These are from other drivers' register maps.
    "is31fl3208a": Facts(0x6C, 18, 0x01, 0x13),
    "is31fl3209": Facts(0x6C, 18, 0x01, 0x13),
    "is31fl3235": Facts(0x3C, 28, 0x05, 0x25),
    "is31fl3235a": Facts(0x3C, 28, 0x05, 0x25),
    "is31fl3236": Facts(0x3C, 36, 0x01, 0x25),
    "is31fl3236a": Facts(0x3C, 36, 0x01, 0x25),
}


def table_value(brightness, table=GAMMA_64, full_scale=255):
    step = max(1, round(brightness * (len(table) - 1) / 255))
    return round(table[step] * full_scale / 255)


# The IS31FL3731's LEDs for the pixels of Pimoroni's LED SHIM, as (red, green, blue). LEDs count
# from 0, so LED 0 is output 1. Pimoroni's and Adafruit's libraries agree on these.
# fmt: off
SHIM_PIXELS = list(zip(
    (118, 117, 116, 115, 114, 113, 112, 134, 133, 132, 131, 130, 129, 128,
     127, 121, 122, 123, 124, 125, 126, 15, 8, 9, 10, 11, 12, 13),
    (69, 68, 84, 83, 82, 81, 80, 21, 20, 19, 18, 17, 33, 32,
     47, 41, 25, 26, 27, 28, 29, 95, 89, 90, 91, 92, 76, 77),
    (85, 101, 100, 99, 98, 97, 96, 37, 36, 35, 34, 50, 49, 48,
     63, 57, 58, 42, 43, 44, 45, 111, 105, 106, 107, 108, 109, 93),
    strict=True,
))
# fmt: on
