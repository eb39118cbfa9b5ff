"""A chip that is one device together with its lights and their row."""

from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.helpers import device_registry as dr, entity_registry as er
import pytest

from .rig import created, field, open_sections, outputs, subentry_id, suggested

SHELF = "light.shelf"
BUS = {"bus": "1", "address": "0x54"}
BROWSER = {"one_device": True, "hide_members": True}  # what the browser preselects
BOARDS = ("piglow", "piglow_rings", "dot3k", "dothat", "gfx_hat", "automation_hat", "speaker_phat")
CHOICES = [
    {"layout": "grb", "count": 4},
    {"layout": "tunable_white"},
    {"count": 5},
    *({"board": board} for board in BOARDS),
]


async def add_build(rig, model="is31fl3218", name="Shelf", bus=1, **choice):
    choice = choice or {"layout": "grb", "count": 3}
    return await rig.add(model, name, bus, wired={"one_device": True, **choice})


def entities(rig, entry, domain=None):
    found = er.async_entries_for_config_entry(er.async_get(rig.hass), entry.entry_id)
    return {entity.entity_id: entity for entity in found if domain in (None, entity.domain)}


def on_show(rig, entry):
    lights = entities(rig, entry, "light")
    return {entity_id for entity_id, light in lights.items() if not light.hidden}


def device_names(rig, entry):
    devices = dr.async_entries_for_config_entry(dr.async_get(rig.hass), entry.entry_id)
    return sorted(device.name for device in devices)


async def lit_by_level(rig, bench, level, row=SHELF):
    """Return the outputs that a red level bar lights. They tell the order of a row."""
    await rig.on(row, rgb_color=[255, 0, 0], brightness=255)
    await rig.call("is31_led.show_level", row, level=level)
    await rig.wait(2)
    return [output for output, pwm in enumerate(bench.chip.pwm(), 1) if pwm]


async def reconfigure(rig, bench, *confirmation, **choice):
    result = await rig.reconfigure(bench.entry, BUS | choice, *confirmation)
    assert result.get("reason") == "reconfigure_successful", result


async def test_a_shelf_is_one_device_with_one_light_and_one_set_of_controls(rig):
    shelf = await add_build(rig)
    assert device_names(rig, shelf.entry) == ["Shelf"]
    assert not shelf.entry.subentries
    assert on_show(rig, shelf.entry) == {SHELF}
    for domain, expected in {
        "light": {SHELF, "light.shelf_1", "light.shelf_2", "light.shelf_3"},
        "button": {"button.shelf_clear_alerts", "button.shelf_wiring_test"},
        "select": {"select.shelf_palette", "select.shelf_identify_output"},
        "number": {"number.shelf_effect_speed"},
        "switch": {"switch.shelf_reverse"},
    }.items():
        assert entities(rig, shelf.entry, domain).keys() == expected
    assert rig.attributes("light.shelf_2")["friendly_name"] == "Shelf 2"

    await rig.on(SHELF, rgb_color=[255, 0, 0])
    await rig.on("light.shelf_2", rgb_color=[0, 0, 255])
    await rig.restart()
    assert shelf.chip.pwm() == [0, 255, 0, 0, 0, 255, 0, 255, 0] + [0] * 9
    assert rig.state(SHELF) == "on"


@pytest.mark.on("host")
@pytest.mark.parametrize("choice", CHOICES, ids=str)
async def test_both_shapes_have_the_same_lights(rig, choice):
    async def lights_of(one_device):
        bench = await rig.add(wired={"one_device": one_device, **choice})
        assert (len(device_names(rig, bench.entry)) == 1) == one_device
        lights = {}
        for entity_id in entities(rig, bench.entry, "light"):
            await rig.on(entity_id, brightness=255, rgb_color=[255, 128, 32])
            lights[entity_id] = (rig.attributes(entity_id)["friendly_name"], list(bench.chip.pwm()))
            await rig.off(entity_id)
        await rig.hass.config_entries.async_remove(bench.entry.entry_id)
        return lights

    assert await lights_of(one_device=True) == await lights_of(one_device=False)


@pytest.mark.on("host")
async def test_only_the_browser_preselects_one_device(rig):
    rig.wire_up("is31fl3218")
    form = await rig.flow({"chip": "is31fl3218", "name": "Shelf"})
    assert {name: suggested(form, name) for name in BROWSER} == BROWSER
    entry = created(await rig.submit(form, BUS | {"layout": "rgb"}))
    assert len(device_names(rig, entry)) == 8
    assert len(on_show(rig, entry)) == 7


@pytest.mark.on("host")
@pytest.mark.parametrize("one_device", [True, False])
async def test_a_chip_without_a_layout_shows_each_output_until_it_gets_one(rig, one_device):
    shelf = await rig.add(wired=BROWSER | {"one_device": one_device})
    assert on_show(rig, shelf.entry) == set(outputs("shelf", *range(1, 19)))
    await reconfigure(rig, shelf, {}, layout="rgb", count=2)
    assert len(device_names(rig, shelf.entry)) == (1 if one_device else 4)
    assert await lit_by_level(rig, shelf, 100) == [1, 4]


@pytest.mark.on("host")
@pytest.mark.parametrize(
    ("board", "shown"), [("automation_hat", 19), ("dot3k", 5), ("piglow", 1), ("speaker_phat", 1)]
)
async def test_a_board_shows_the_leds_that_mean_different_things(rig, board, shown):
    shelf = await rig.add(board=board, wired=BROWSER)
    assert len(on_show(rig, shelf.entry)) == shown
    assert len(entities(rig, shelf.entry, "number")) == 1
    hides_nothing = board == "automation_hat"
    assert ("entity_id" in rig.attributes(SHELF)) == hides_nothing
    assert (field(await rig.options_flow(shelf.entry), "hide_members") is None) == hides_nothing


@pytest.mark.on("host")
async def test_the_row_lists_no_members_while_they_are_hidden(rig):
    await rig.set_up("homeassistant")
    shelf = await add_build(rig)
    members = ["light.shelf_1", "light.shelf_2", "light.shelf_3"]
    assert not {"entity_id", "group_entities"} & rig.attributes(SHELF).keys()
    assert not async_should_expose(rig.hass, "conversation", members[0])

    await rig.set_options(shelf.entry, hide_members=False)
    assert on_show(rig, shelf.entry) == {SHELF, *members}
    assert rig.attributes(SHELF)["entity_id"] == members

    await rig.set_options(shelf.entry, hide_members=True)
    for member in members:  # the user shows them one by one
        assert "entity_id" not in rig.attributes(SHELF)
        er.async_get(rig.hass).async_update_entity(member, hidden_by=None)
        await rig.hass.async_block_till_done()
    assert rig.attributes(SHELF)["entity_id"] == members
    await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
    assert on_show(rig, shelf.entry) == {SHELF, *members}


@pytest.mark.on("host")
async def test_the_options_tune_all_lights_and_set_step_and_direction(rig):
    shelf = await add_build(rig)
    tuning = {"highest": 80, "balance_green": 50}
    await rig.set_options(shelf.entry, step=1, flip=True, tuning=tuning)
    await rig.on(SHELF, rgb_color=[255, 255, 255], brightness=255)
    white = [102, 204, 204]  # green, red and blue: 80% of 255, and half of that for green
    await rig.wait(0.5)
    assert shelf.chip.pwm()[:9] == [0] * 6 + white
    await rig.wait(2)
    assert shelf.chip.pwm()[:9] == white * 3

    await rig.set_options(shelf.entry, gamma="linear")  # the other options stay
    await reconfigure(rig, shelf, count=4)
    await rig.on("light.shelf_4", rgb_color=[255, 255, 255], brightness=255)
    assert shelf.pwm(10, 11, 12) == white


@pytest.mark.on("host")
async def test_the_limit_applies_to_single_leds_and_starts_at_a_boards_own(rig):
    stairs = await add_build(rig, name="Stairs", count=2)
    await rig.set_options(stairs.entry, tuning={"highest": 20})
    await rig.on("light.stairs")
    assert stairs.pwm(1, 2, 3) == [51, 51, 0]

    hat = await add_build(rig, name="Hat", bus=2, board="automation_hat")
    await rig.set_options(hat.entry, tuning={})
    await rig.on("light.hat_warn")
    assert hat.pwm(16) == 15


@pytest.mark.on("host")
@pytest.mark.parametrize(
    ("options", "errors"),
    [
        ({"tuning": {"lowest": 50, "highest": 40}}, {"base": "limits_crossed"}),
        ({"tuning": {"warm_kelvin": 7000}}, {"base": "kelvins_crossed"}),
        ({"unused_outputs": ["2"]}, {"unused_outputs": "output_in_build"}),
        ({"pwm": {"dc_outputs": ["2"]}}, {"base": "output_dimmed"}),
    ],
)
async def test_options_that_do_not_suit_the_lights_are_refused(rig, options, errors):
    shelf = await add_build(rig, "is31fl3018", layout="tunable_white", count=2)
    result = await rig.options_flow(shelf.entry, options)
    assert result["errors"] == errors
    assert open_sections(result) == options.keys() & {"tuning", "pwm"}


@pytest.mark.on("host")
async def test_reconfigure_changes_layout_and_count_and_keeps_the_entities(rig):
    shelf = await add_build(rig)
    await rig.add_row(shelf.entry, ["light.shelf_3", "light.shelf_1"], "Ends")
    before = entities(rig, shelf.entry, "light")
    form = await rig.reconfigure(shelf.entry)
    assert (suggested(form, "layout"), suggested(form, "count")) == ("grb", 3)

    await reconfigure(rig, shelf, layout="rgbw", count=4)
    assert entities(rig, shelf.entry)["light.shelf_3"].id == before["light.shelf_3"].id
    assert await lit_by_level(rig, shelf, 100) == [1, 5, 9, 13]
    assert on_show(rig, shelf.entry) == {SHELF, "light.ends"}

    question = await rig.reconfigure(shelf.entry, BUS | {"count": 2})
    assert question["description_placeholders"]["removed"] == "Shelf 3, Shelf 4"
    await rig.submit(question, {})
    assert await lit_by_level(rig, shelf, 100) == [1, 5]
    assert rig.attributes("light.ends")["entity_id"] == ["light.shelf_1"]

    await reconfigure(rig, shelf, {}, layout="outputs", count=5)
    assert await lit_by_level(rig, shelf, 100) == [1, 2, 3, 4, 5]
    assert rig.attributes("light.ends")["entity_id"] == outputs("shelf", 1, 2, 3, 4)
    assert device_names(rig, shelf.entry) == ["Ends", "Shelf"]
    assert on_show(rig, shelf.entry) == {SHELF, "light.ends"}


@pytest.mark.on("host")
async def test_leds_that_were_marked_as_unused_leave_the_row_and_can_come_back(rig):
    shelf = await add_build(rig, count=4)
    created(await rig.options_flow(shelf.entry, {"unused_outputs": ["3-18"]}))
    assert await lit_by_level(rig, shelf, 50) == [1]
    await reconfigure(rig, shelf, count=4)
    assert await lit_by_level(rig, shelf, 100) == [1, 2, 3, 4]


@pytest.mark.on("host")
@pytest.mark.parametrize("board", BOARDS)
async def test_reconfigure_keeps_a_board_unless_it_is_given_another_layout(rig, board):
    shelf = await add_build(rig, board=board)
    before = entities(rig, shelf.entry).keys()
    form = await rig.reconfigure(shelf.entry)
    untouched = {name: value for name in ("layout", "count") if (value := suggested(form, name))}
    await reconfigure(rig, shelf, **untouched)
    assert entities(rig, shelf.entry).keys() == before

    await reconfigure(rig, shelf, {}, layout="grb", count=2)
    assert entities(rig, shelf.entry, "light").keys() == {SHELF, "light.shelf_1", "light.shelf_2"}
    assert await lit_by_level(rig, shelf, 100) == [2, 5]
    assert rig.issues() == []


@pytest.mark.on("host")
async def test_a_named_light_takes_a_members_entity_and_place_until_it_is_deleted(rig):
    shelf = await add_build(rig)
    await rig.set_options(shelf.entry, tuning={"highest": 80})
    await rig.add_row(shelf.entry, ["light.shelf_2"], "Middle")
    await rig.on("light.shelf_2", rgb_color=[255, 0, 0])

    assert suggested(await rig.light_flow(shelf.entry), "kind") == "rgb"
    form = await rig.light_flow(shelf.entry, {"name": "Vase", "kind": "rgb"})
    assert [suggested(form, color) for color in ("green", "red", "blue")] == [["1"], ["2"], ["3"]]
    await rig.add_light(shelf.entry, "rgb", "Vase", green=[4], red=[5], blue=[6])
    assert device_names(rig, shelf.entry) == ["Middle", "Shelf", "Vase"]
    assert rig.attributes("light.shelf_2")["friendly_name"] == "Vase"
    assert on_show(rig, shelf.entry) == {SHELF, "light.middle", "light.shelf_2"}
    assert shelf.pwm(4, 5, 6) == [0, 204, 0]
    assert await lit_by_level(rig, shelf, 66) == [2, 5]
    await rig.set_options(shelf.entry, step=0)

    rig.hass.config_entries.async_remove_subentry(shelf.entry, subentry_id(shelf.entry, "Vase"))
    await rig.hass.async_block_till_done()
    assert on_show(rig, shelf.entry) == {SHELF, "light.middle"}
    assert rig.attributes("light.middle")["entity_id"] == ["light.shelf_2"]
    assert await lit_by_level(rig, shelf, 66) == [2, 5]
    assert rig.issues() == []


@pytest.mark.on("host")
async def test_a_named_light_may_take_several_members_or_part_of_one(rig):
    shelf = await add_build(rig)
    er.async_get(rig.hass).async_update_entity("light.shelf_1", name="Left")
    wiring = {"green": ["1", "4"], "red": ["2", "5"], "blue": ["3", "6"]}
    question = await rig.light_flow(shelf.entry, {"name": "Pair", "kind": "rgb"}, wiring)
    assert question["description_placeholders"]["removed"] == "Left, Shelf 2"
    created(await rig.submit(question, {}, manager=rig.hass.config_entries.subentries))
    assert await lit_by_level(rig, shelf, 50) == [2, 5]

    dot = {"name": "Dot", "kind": "single"}, {"outputs": ["8"]}
    created(await rig.light_flow(shelf.entry, *dot, {}))
    assert on_show(rig, shelf.entry) == {SHELF, "light.pair", "light.dot"}
    assert await lit_by_level(rig, shelf, 75) == [2, 5, 7, 8]


@pytest.mark.on("host")
async def test_a_named_light_keeps_the_limit_that_its_board_gives_its_led(rig):
    shelf = await add_build(rig, board="dot3k")
    await rig.add_light(shelf.entry, "single", "Mail", outputs=[10])
    await rig.on("light.shelf_bar_1")
    assert shelf.pwm(10) == 10


@pytest.mark.on("host")
async def test_a_row_can_use_the_members_of_builds_but_not_their_rows(rig):
    shelf = await add_build(rig)
    porch = await add_build(rig, name="Porch", bus=2, board="gfx_hat")
    form = await rig.row_flow(porch.entry)
    assert field(form, "lights")[0].default() == [f"light.porch_zone_{n}" for n in range(1, 7)]
    result = await rig.row_flow(porch.entry, {"name": "All", "lights": [SHELF]})
    assert result["errors"] == {"lights": "light_is_row"}

    await rig.add_row(porch.entry, ["light.porch_zone_1", "light.shelf_3"], "All")
    await rig.on("light.all", rgb_color=[255, 0, 0])
    assert (porch.pwm(9), shelf.pwm(8)) == (255, 255)


@pytest.mark.on("host")
@pytest.mark.parametrize(("layout", "most"), [("outputs", "18"), ("rgb", "6"), ("rgbw", "4")])
async def test_too_many_lights_are_answered_with_the_most_that_fit(rig, layout, most):
    rig.wire_up("is31fl3218")
    too_many = BUS | {"layout": layout, "count": 40}
    result = await rig.flow({"chip": "is31fl3218"}, too_many)
    entry = created(await rig.submit(result, BUS))
    for form in (result, await rig.reconfigure(entry, too_many)):
        assert form["errors"] == {"count": "count_too_large"}
        assert form["description_placeholders"]["most"] == most


async def test_a_named_light_that_would_merge_two_lights_asks_first(rig):
    shelf = await add_build(rig, layout="rgb", count=3)
    merged = {"red": ["1", "5"], "green": ["2", "4"], "blue": ["3", "6"]}
    result = await rig.light_flow(shelf.entry, {"name": "Pantry", "kind": "rgb"}, merged)
    assert result["step_id"] == "confirm"
    assert result["description_placeholders"]["removed"] == "Shelf 1, Shelf 2"
    assert not shelf.entry.subentries
    created(await rig.submit(result, {}, manager=rig.hass.config_entries.subentries))
    await rig.on("light.pantry", rgb_color=[255, 0, 0])
    assert shelf.pwm(1, 2, 4, 5) == [255, 0, 0, 255]
