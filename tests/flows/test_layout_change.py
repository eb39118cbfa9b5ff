"""Giving a chip that is in use another layout or number of lights."""

from homeassistant.helpers import entity_registry as er
import pytest

from tests.rig import OUT1, OUT2, OUT3, field, outputs, suggested

pytestmark = pytest.mark.on("host")

DASH = "\N{EN DASH}"
SAVED = "reconfigure_successful"


def shelf_lights(*numbers):
    return [f"light.shelf_{n}" for n in numbers]


def members(rig, row="light.shelf"):
    return rig.attributes(row)["group_entities"]


def lit(shelf):
    return [output for output, level in enumerate(shelf.chip.pwm(), 1) if level]


def registered(rig):
    entities = er.async_get(rig.hass).entities.values()
    return {
        (entity.entity_id, entity.unique_id, entity.id, entity.device_id) for entity in entities
    }


async def prefilled(rig, entry):
    form = await rig.reconfigure(entry)
    return {key: value for key in ("layout", "count") if (value := suggested(form, key))}


async def rewire(rig, entry, name, tuning=None, **colors):
    wired = {color: [str(output)] for color, output in colors.items()}
    await rig.light_flow(entry, {"name": name}, wired | {"tuning": tuning or {}}, edit=name)


async def confirm(rig, form, removed=DASH, overwritten=DASH):
    assert form["description_placeholders"] == {"removed": removed, "overwritten": overwritten}
    assert (await rig.submit(form, {}))["reason"] == SAVED


@pytest.mark.on("host", "node")
async def test_another_colour_order_keeps_ids_names_tuning_and_states(rig):
    shelf = await rig.add(wired={"layout": "rgb"})
    await rig.light_flow(
        shelf.entry,
        {"name": "Jam"},
        {"red": ["4"], "green": ["5"], "blue": ["6"], "tuning": {"highest": 40}},
        edit="Shelf 2",
    )
    await rig.on(shelf_lights(1, 2), color_name="red")
    before, trace = registered(rig), rig.record(shelf.chip)
    assert await prefilled(rig, shelf.entry) == {"layout": "rgb", "count": 6}

    assert (await rig.reconfigure(shelf.entry, {"layout": "grb", "count": 6}))["reason"] == SAVED
    assert [levels[:6] for _, levels in trace] == [[255, 0, 0, 102, 0, 0], [0, 255, 0, 0, 102, 0]]
    assert registered(rig) == before
    jam = rig.attributes("light.shelf_2")
    assert (jam["friendly_name"], jam["rgb_color"]) == ("Jam", (255, 0, 0))


@pytest.mark.on("host", "node")
async def test_more_steps_join_the_chips_own_row_and_no_other(rig):
    shelf = await rig.add(wired={"count": 3})
    await rig.add_row(shelf.entry, [OUT1, OUT2, OUT3])
    await rig.add_light(shelf.entry, "single", "Landing", outputs=[2])
    await rig.on(OUT2)
    assert await prefilled(rig, shelf.entry) == {"layout": "outputs", "count": 3}
    assert (await rig.reconfigure(shelf.entry, {"layout": "outputs", "count": 5}))[
        "reason"
    ] == SAVED
    assert (members(rig), lit(shelf)) == (outputs("shelf", 1, 2, 3, 4, 5), [2])
    assert members(rig, "light.stairs") == [OUT1, OUT2, OUT3]
    await rig.on("light.shelf")
    assert lit(shelf) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("edit", "grown"),
    [
        ({"name": "Hall"}, [1, 2, 3, 4]),
        ({"flip": True}, [4, 3, 2, 1]),
        ({"lights": shelf_lights(2, 1)}, [4, 3, 2, 1]),
        ({"lights": shelf_lights(2)}, [2, 3, 4]),
        (
            {"lights": [*shelf_lights(1, 2), "light.far_output_1"]},
            [1, 2, 3, 4, "light.far_output_1"],
        ),
    ],
)
async def test_an_edited_row_grows_at_the_right_end(rig, edit, grown):
    await rig.add(name="Far", bus=2, wired={"count": 1})
    shelf = await rig.add(wired={"layout": "rgb", "count": 2})
    await rig.row_flow(shelf.entry, {"name": "Shelf"} | edit, edit="Shelf")
    await rig.reconfigure(shelf.entry, {"count": 4})
    assert members(rig) == [n if isinstance(n, str) else f"light.shelf_{n}" for n in grown]


async def test_lights_that_would_go_are_named_first_and_leave_no_gap(rig):
    shelf, far = await rig.add(wired={"layout": "rgb"}), await rig.add(name="Far", bus=2)
    await rig.add_row(far.entry, ["light.shelf_6", "light.far_output_1"])
    await rig.add_row(far.entry, shelf_lights(5, 6), "*End*")
    await rig.on("light.shelf")
    before = registered(rig)
    form = await rig.reconfigure(shelf.entry, {"layout": "rgb", "count": 4})
    assert (registered(rig), len(lit(shelf))) == (before, 18)

    await confirm(rig, form, removed="Shelf 5, Shelf 6, &#42;End&#42;")
    assert (members(rig), lit(shelf)) == (shelf_lights(1, 2, 3, 4), list(range(1, 13)))
    assert (members(rig, "light.stairs"), rig.issues()) == (["light.far_output_1"], [])
    assert not any(map(rig.hass.states.get, ("light.end", "light.shelf_output_13")))


async def test_a_rewired_light_is_spared_by_a_count_and_named_before_a_layout(rig):
    shelf = await rig.add(wired={"layout": "rgb", "count": 3})
    await rewire(rig, shelf.entry, "Shelf 2", red=6, green=5, blue=4)
    assert await prefilled(rig, shelf.entry) == {"count": 3}
    assert (await rig.reconfigure(shelf.entry, {"count": 4}))["reason"] == SAVED
    await rig.on("light.shelf", color_name="red")
    assert lit(shelf) == [1, 6, 7, 10]

    await confirm(rig, await rig.reconfigure(shelf.entry, {"layout": "grb"}), overwritten="Shelf 2")
    assert lit(shelf) == [2, 5, 8, 11]


async def test_a_light_with_an_output_further_on_keeps_it(rig):
    shelf = await rig.add(wired={"layout": "rgb", "count": 2})
    await rig.set_options(shelf.entry, unused_outputs=["8-18"])
    await rewire(rig, shelf.entry, "Shelf 1", red=1, green=2, blue=7)
    result = await rig.reconfigure(shelf.entry, {"count": 3})
    assert result["errors"] == {"base": "output_taken"}
    assert result["description_placeholders"] == {"output": "7", "holder": "Shelf 1", "notice": ""}
    await confirm(rig, await rig.submit(result, {"count": 1}), removed="Shelf 2")
    await rig.on("light.shelf_1", color_name="blue")
    assert lit(shelf) == [7]


async def test_wider_lights_keep_their_numbers_and_lost_tuning_is_named(rig):
    shelf = await rig.add(wired={"layout": "rgb"})
    await rig.on("light.shelf_2", color_name="blue")
    result = await rig.reconfigure(shelf.entry, {"layout": "rgbw", "count": 6})
    assert (result["errors"], suggested(result, "layout")) == ({"count": "count_too_large"}, "rgbw")
    await confirm(rig, await rig.submit(result, {"layout": "rgbw"}), removed="Shelf 5, Shelf 6")
    assert (members(rig), lit(shelf)) == (shelf_lights(1, 2, 3, 4), [7])

    await rewire(
        rig, shelf.entry, "Shelf 1", {"white_kelvin": 3000}, red=1, green=2, blue=3, white=4
    )
    form = await rig.reconfigure(shelf.entry, {"layout": "rgb", "count": 4})
    await confirm(rig, form, overwritten="Shelf 1")
    assert lit(shelf) == [6]


async def test_between_single_leds_and_colour_lights(rig):
    shelf = await rig.add(wired={"count": 3})
    await rig.add_row(shelf.entry, [OUT2])
    form = await rig.reconfigure(shelf.entry, {"layout": "rgb", "count": 2})
    await confirm(rig, form, removed="Shelf Output 1, Shelf Output 2, Shelf Output 3")
    assert (members(rig), members(rig, "light.stairs")) == (shelf_lights(1, 2), shelf_lights(1))

    form = await rig.reconfigure(shelf.entry, {"layout": "outputs", "count": 4})
    await confirm(rig, form, removed="Shelf 1, Shelf 2")
    assert (members(rig), rig.issues()) == (outputs("shelf", 1, 2, 3, 4), [])


async def test_a_chip_that_was_added_without_a_layout_gets_its_row(rig):
    shelf = await rig.add("is31fl3206")
    assert await prefilled(rig, shelf.entry) == {}
    assert field(await rig.reconfigure(shelf.entry), "board") is None
    await confirm(rig, await rig.reconfigure(shelf.entry, {"count": 11}), removed="Shelf Output 12")
    assert members(rig) == outputs("shelf", *range(1, 12))


@pytest.mark.parametrize("board", ["piglow", "piglow_rings", "dot3k", "gfx_hat", "speaker_phat"])
async def test_submitting_what_the_form_shows_changes_no_board(rig, board):
    entry = (await rig.add(board=board)).entry
    before = [subentry.as_dict() for subentry in entry.subentries.values()], registered(rig)
    assert (await rig.reconfigure(entry, await prefilled(rig, entry)))["reason"] == SAVED
    assert (
        [subentry.as_dict() for subentry in entry.subentries.values()],
        registered(rig),
    ) == before


async def test_the_chips_options_can_stand_in_the_way(rig):
    shelf = await rig.add("is31fl3018", wired={"count": 2})
    await rig.set_options(
        shelf.entry, pwm={"dc_outputs": ["3"]}, power={"resistor": 3300, "current_limit": 5}
    )
    for typed, error in [({"layout": "rgb"}, "output_dc"), ({"count": 3}, "limit_below_dc")]:
        assert (await rig.reconfigure(shelf.entry, typed))["errors"] == {"base": error}


async def test_an_edit_while_the_question_is_open_is_not_lost_unseen(rig):
    shelf = await rig.add("is31fl3018", wired={"count": 4})
    form = await rig.reconfigure(shelf.entry, {"layout": "rgb", "count": 1})
    await rig.add_light(shelf.entry, "single", outputs=[4])
    form = await rig.submit(form, {})
    assert form["description_placeholders"]["removed"].startswith("Pantry, ")
    await rig.set_options(shelf.entry, pwm={"dc_outputs": ["1"]})
    assert (await rig.submit(form, {}))["errors"] == {"base": "output_dc"}


async def test_a_chip_that_is_not_running_is_moved_and_corrected_at_once(rig):
    shelf = await rig.add(wired={"layout": "rgb", "count": 2})
    await rig.on("light.shelf_1", color_name="red")
    shelf.disconnect()
    await rig.hass.config_entries.async_reload(shelf.entry.entry_id)
    moved = rig.wire_up("is31fl3218", bus=2)
    await rig.reconfigure(shelf.entry, {"bus": "2", "layout": "bgr", "count": 3})
    assert (moved.pwm()[:3], members(rig)) == ([0, 0, 255], shelf_lights(1, 2, 3))


async def test_fetching_the_question_again_is_no_answer(rig):
    shelf = await rig.add(wired={"layout": "rgb", "count": 2})
    form = await rig.submit(await rig.reconfigure(shelf.entry, {"count": 1}), None)
    assert members(rig) == shelf_lights(1, 2)
    await confirm(rig, form, removed="Shelf 2")
