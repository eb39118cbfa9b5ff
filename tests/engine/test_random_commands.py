"""Random commands, waits, bus errors and power losses, against every chip.

Once the bus is quiet, the outputs must equal what Home Assistant shows. The rig checks that
no forbidden register or value was written on the way.
"""

from contextlib import suppress
import errno
from random import Random

from homeassistant.exceptions import HomeAssistantError
import pytest

from custom_components.is31_led.engine.simulator import Fault
from devtools.host.device_file import os_error
from tests.datasheets import GAMMA_64, I2C_CHIPS, PULSED_MILLIAMPS, table_value
from tests.rig import created

PULSED = {"is31bl3228a": "serial", "is31bl3228b": "gpio"}
MODELS = [*I2C_CHIPS, *PULSED]
ROW = "light.stairs"
STEPS_PER_CHECK = 25
KINDS_OF_STEP = ("command", "action", "wait", "errors", "power", "other")
ERRNOS = [errno.EREMOTEIO, errno.ENXIO, errno.EAGAIN, errno.ETIMEDOUT, errno.ENODEV]


def duty(value):
    """Return the duty of a colour's value, between the steps of the table."""
    step, part = divmod(value * 63 / 255, 1)
    below, above = GAMMA_64[int(step)], GAMMA_64[min(63, int(step) + 1)]
    return (below + (above - below) * part) / 255


class Play:
    def __init__(self, rig, model, bench):
        self.rig, self.model, self.bench = rig, model, bench
        self.random = Random(model)
        self.error_rate = 0
        self.lights = [
            entity_id for entity_id in rig.hass.states.async_entity_ids("light") if entity_id != ROW
        ]
        self.asked = dict.fromkeys(self.lights, (False, 255))
        if model in I2C_CHIPS:
            bench.interface.interfere = self._lose_transfer
        elif PULSED[model] == "gpio":
            self._drive, bench.interface.wired[17] = bench.interface.wired[17], self._stall

    def _lose_transfer(self, address, written):
        if self.random.random() < self.error_rate:
            if written:  # a part of it may have arrived, or all but the acknowledge
                self.bench.chip.write(written[: self.random.randint(1, len(written))])
            raise os_error(self.random.choice(ERRNOS))

    def _stall(self, high):
        self.rig.clock.now += 100e-6 * (self.random.random() < self.error_rate / 4)
        self._drive(high)

    def set_error_rate(self, rate):
        self.error_rate = rate
        if PULSED.get(self.model) == "serial":
            self.bench.interface.broken = rate > 0.5

    async def step(self):
        rig, random = self.rig, self.random
        match random.choices(KINDS_OF_STEP, (10, 5, 5, 2, 1, 1))[0]:
            case "action":
                await self._perform_action()
            case "command":
                await self._command()
            case "wait":
                await rig.wait(random.choice((0.01, 0.1, 0.4, 1, 6)))
            case "errors":
                self.set_error_rate(random.choice((0, 0, 0.05, 0.4, 1)))
            case "power":
                self.bench.chip.power_cycle()
            case _ if self.model == "is31fl3018":
                self.bench.chip.set_fault(random.randint(1, 18), random.choice(list(Fault)))
                with suppress(HomeAssistantError):
                    await rig.call("button.press", "button.shelf_test_leds")
            case _ if not self.error_rate:
                await rig.hass.config_entries.async_reload(self.bench.entry.entry_id)

    async def _command(self):
        random = self.random
        lights = random.sample(self.lights, min(len(self.lights), random.choice((1, 1, 3, 36))))
        on, data = random.random() < 0.7, {"transition": random.choice((0, 0, 0.2, 2))}
        if on and random.random() < 0.8:
            data["brightness"] = random.randint(1, 255)
        if on and random.random() < 0.2:
            data["effect"] = random.choice(("breathe", "blink", "candle", "off"))
        if on and random.random() < 0.5:
            data["color_name"] = random.choice(("red", "blue", "magenta"))
        if flash := random.random() < 0.05:
            data["flash"] = "short"
        if self.rig.state(lights[0]) == "unavailable":
            return
        with suppress(HomeAssistantError):
            await (self.rig.on if on else self.rig.off)(lights, **data)
            for light in () if flash and on else lights:
                self.asked[light] = on, data.get("brightness", self.asked[light][1])

    async def _perform_action(self):
        """Act on the row, or dim or stop. The result is checked only against the states."""
        random, target = self.random, ROW
        light_data = {
            "transition": random.choice((0, 0.3, 2)),
            "brightness": random.randint(1, 255),
        }
        cascade = {
            "state": random.choice(("on", "off")),
            "origin": random.choice(("start", "end", "center")),
            "step": random.choice((0, 0.03, 0.08)),
        }
        action, data = random.choice(
            [
                ("is31_led.cascade", cascade | light_data),
                ("is31_led.show_level", {"level": random.uniform(0, 100), **light_data}),
                ("is31_led.dim", {"direction": random.choice(("up", "down")), "duration": 3}),
                ("is31_led.stop", {}),
                (
                    "light.turn_on",
                    {"effect": random.choice(self.rig.attributes(ROW)["effect_list"])},
                ),
                ("light.toggle", {}),
            ]
        )
        if action in ("is31_led.dim", "is31_led.stop"):
            target = random.choice((ROW, random.choice(self.lights)))
        for light in self.lights if target == ROW else [target]:
            self.asked[light] = None, None
        with suppress(HomeAssistantError):
            await self.rig.call(action, target, **data)

    async def check(self):
        rig = self.rig
        self.set_error_rate(0)
        await rig.wait(5.1)
        if playing := [x for x in self.lights if rig.attributes(x)["effect"] not in (None, "off")]:
            await rig.on(playing, effect="off")
        for light, (on, brightness) in self.asked.items():
            shown = rig.state(light), rig.attributes(light)["brightness"]
            if on is not None:
                assert shown == (("on", brightness or shown[1]) if on else ("off", None))
        assert (rig.state(ROW) == "on") == any(rig.state(light) == "on" for light in self.lights)
        if self.model in PULSED:
            brightness = rig.attributes("light.shelf")["brightness"] or 0
            step = max(1, round(brightness * 14 / 255))
            assert self.bench.chip.milliamps() == (PULSED_MILLIAMPS[-step] if brightness else 0)
        else:
            pwm, expected = self.bench.chip.pwm(), self._expected_pwm()
            assert (pwm[:3], pwm[3:]) == (pytest.approx(expected[:3], abs=0.51), expected[3:])

    def _expected_pwm(self):
        facts = I2C_CHIPS[self.model]

        def level(light):
            brightness = self.rig.attributes(light)["brightness"]
            return table_value(brightness, full_scale=facts.full_scale) if brightness else 0

        color = self.rig.attributes("light.pantry")["rgb_color"] or (0, 0, 0)
        singles = [level(f"light.shelf_output_{n}") for n in range(5, facts.outputs + 1)]
        exact = (
            table_value(self.rig.attributes("light.pantry")["brightness"] or 1)
            * facts.full_scale
            / 255
        )
        mix = [exact * duty(value) for value in color]
        lift = max(1, 1 / max(mix)) if any(mix) else 0  # a light that is on emits light
        return [*(share * lift for share in mix), 0, *singles]


@pytest.mark.timeout(0)
@pytest.mark.parametrize("model", MODELS)
async def test_the_outputs_end_up_as_shown(rig, model, pytestconfig):
    if model in PULSED:
        bench = await rig.add_pulsed(PULSED[model], model)
        if PULSED[model] == "gpio":  # else a loss of power is not healed
            await rig.set_options(bench.entry, resend=True)
    else:
        bench = await rig.add(model, unused_outputs=["4"], power={"idle_shutdown": True})
        await rig.add_light(bench.entry, "rgb", red=[1], green=[2], blue=[3])
    created(await rig.row_flow(bench.entry, {"name": "Stairs", "step": 0.05}))
    play = Play(rig, model, bench)
    for _ in range(-(-pytestconfig.getoption("steps") // len(MODELS) // STEPS_PER_CHECK)):
        for _ in range(STEPS_PER_CHECK):
            await play.step()
        await play.check()
