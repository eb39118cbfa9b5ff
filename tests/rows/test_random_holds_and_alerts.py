"""Random holds, alerts, effects, outages and restarts together, on a row across two chips."""

from contextlib import suppress
from random import Random

from homeassistant.exceptions import HomeAssistantError
import pytest

from tests.rig import outputs

pytestmark = [pytest.mark.timeout(0), pytest.mark.usefixtures("saved_in_virtual_time")]

STEPS_PER_CHECK = 12
EFFECTS = ("solid", "blink", "candle", "chase", "wave", "flow", "fire", "wipe", "heartbeat")
LONGEST_WAY_BACK = 5 * 0.5 + 2  # seconds: five steps and a fade


class House:
    """Two like rows, Left and Right. Each has two colour lights on Shelf and four LEDs on Other."""

    def __init__(self, rig, seed):
        self.rig, self.random, self.benches = rig, Random(seed), []
        self.members = {
            "left": ["light.shelf_1", "light.shelf_2", *outputs("other", 1, 2, 3, 4)],
            "right": ["light.shelf_3", "light.shelf_4", *outputs("other", 5, 6, 7, 8)],
        }

    async def build(self):
        rig = self.rig
        self.benches = [
            await rig.add("is31fl3206", wired={"layout": "rgb"}),
            await rig.add("is31fl3206", "Other", bus=2, wired={"count": 8}),
        ]
        for name, lights in self.members.items():
            await rig.add_row(self.benches[0].entry, lights, name)
        return self

    def shown(self, side):
        colours, singles = (bench.chip.pwm() for bench in self.benches)
        return colours[:6] + singles[:4] if side == "left" else colours[6:] + singles[4:8]

    def targets(self, *sides):
        """Choose the rows, or the same light of each."""
        index = self.random.choice((None, None, 0, 5))
        return [f"light.{side}" if index is None else self.members[side][index] for side in sides]

    def cascade(self, **more):
        random = self.random
        return more | {
            "origin": random.choice(("start", "end", "center")),
            "step": random.choice((0, 0.1, 0.5)),
            "transition": random.choice((0, 0.5, 2)),
            "brightness": random.randint(1, 255),
        }

    def alert(self):
        random = self.random
        return {
            "id": random.choice("abc"),
            "priority": random.choice((0, 0, 50)),
            "duration": random.choice((0, 0.3, 2, 9)),
            "effect": random.choice(("solid", "blink", "heartbeat", "fire")),
            "color_name": random.choice(("red", "white")),
        }

    async def mishap(self):
        """Let a chip fall silent, perhaps without power, or return. Or restart."""
        bench = self.random.choice(self.benches)
        if self.random.random() < 0.15:
            await self.rig.stop()
            self.rig.clock.advance(self.random.choice((1, 40)))
            await self.rig.start()
        elif bench.address not in bench.interface.targets:
            bench.connect()
        else:
            bench.disconnect()
            if self.random.random() < 0.5:
                bench.chip.power_cycle()

    async def heal(self):
        for bench in self.benches:
            bench.connect()
        for _ in range(2):
            await self.rig.live(5.1)


def rounds(pytestconfig):
    return range(max(1, pytestconfig.getoption("steps") // 10 // STEPS_PER_CHECK))


async def test_no_light_outlives_its_hold(rig, pytestconfig):
    house = await House(rig, "holds").build()
    random, lit = house.random, 0
    for _ in rounds(pytestconfig):
        last_end = rig.clock.now
        for _ in range(STEPS_PER_CHECK):
            (target,), seconds = house.targets("left"), random.choice((0, 1, 8, 30))
            with suppress(HomeAssistantError):
                match random.choices(("hold", "adjust", "wait", "mishap"), (5, 1, 4, 2))[0]:
                    case "hold":
                        last_end = max(last_end, rig.clock.now + seconds)
                        await rig.call("is31_led.cascade", target, **house.cascade(hold=seconds))
                    case "adjust":
                        await rig.call("is31_led.adjust", target, brightness=9, transition=45)
                    case "wait":
                        await rig.live(random.choice((0.1, 1, 9)))
                    case "mishap":
                        await house.mishap()
            lit += any(house.shown("left"))
        await rig.wait(max(0, last_end + LONGEST_WAY_BACK + 0.1 - rig.clock.now))
        traces = [rig.record(bench.chip) for bench in house.benches]
        await house.heal()
        # A chip that was out of reach may still show its last frame, and nothing else.
        for (_, last), *later in traces:
            assert all(
                new <= old for _, levels in later for new, old in zip(levels, last, strict=True)
            )
        assert (house.shown("left"), rig.state("light.left")) == ([0] * 10, "off")
    assert lit > len(rounds(pytestconfig))


async def test_after_all_alerts_the_leds_show_what_they_would_have_without(rig, pytestconfig):
    house = await House(rig, "alerts").build()
    random, differed = house.random, 0
    for _ in rounds(pytestconfig):
        for _ in range(STEPS_PER_CHECK):
            both = house.targets("left", "right")
            effect_settings = {
                "effect": random.choice(EFFECTS if "light.left" in both else EFFECTS[:3]),
                "speed": random.choice((10, 100, 1000)),
                "reverse": random.random() < 0.5,
                "palette": random.choice(("none", "ocean", "traffic")),
            }
            level = {"level": random.uniform(0, 100), "style": random.choice(("bar", "dot"))}
            action, targets, data = random.choice(
                [
                    *[("is31_led.alert", both[:1], house.alert())] * 3,
                    ("is31_led.clear_alert", both[:1], {"id": random.choice("abc")}),
                    ("is31_led.cascade", both, house.cascade(hold=random.choice((1, 30)))),
                    ("is31_led.cascade", both, house.cascade(state=random.choice(("on", "off")))),
                    ("is31_led.play", both, dict(random.sample(list(effect_settings.items()), 2))),
                    ("is31_led.adjust", both, {"brightness": random.randint(1, 255)}),
                    ("is31_led.show_level", ["light.left", "light.right"], level),
                    ("is31_led.dim", both, {"direction": random.choice(("up", "down"))}),
                    ("is31_led.stop", both, {}),
                    ("light.turn_on", both, {"color_name": "blue", "transition": 100}),
                    ("light.turn_on", both, {"flash": "long"}),
                ]
            )
            await rig.call(action, targets, **data)
            await rig.wait(random.choice((0, 0.1, 1)))
            differed += house.shown("left") != house.shown("right")
        if random.random() < 0.2:
            await rig.restart()
        await rig.call("is31_led.clear_alert", "light.left")
        for _ in range(3):
            assert house.shown("left") == house.shown("right")
            await rig.wait(0.7)
    assert differed > len(rounds(pytestconfig))
