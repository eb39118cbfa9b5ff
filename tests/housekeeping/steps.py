"""The steps of the housekeeping test: what people do in Home Assistant's own screens.

Each step makes its own random choices, and returns a text that says what it did.
A step that finds nothing to act on raises NothingToChooseError.
"""

from contextlib import suppress

from homeassistant.exceptions import HomeAssistantError

from tests.rig import DOMAIN

from .checks import no_callback_is_left
from .home import AREAS, MODELS, SPARE_NODE

ROW_EFFECTS = ("chase", "scanner", "wave")
NODE_LEASE_SECONDS = 13  # After this long without its owner, a node accepts a new one.
JUNK = (None, True, -1, 1e300, "junk", [], ["junk"], {}, {"junk": None})


class NothingToChooseError(Exception):
    """The home has nothing that the step could act on."""


def choose(home, candidates):
    if not (candidates := list(candidates)):
        raise NothingToChooseError
    return home.random.choice(candidates)


def choose_entity(home):
    """Return any entity. Lights matter most, so they come up most often."""
    return choose(home, home.entities(home.random.choice(("light", "light", None))))


# Light commands


async def command(home, light, action, **data):
    """Call an action, and return whether it worked. It may fail only while a chip is absent."""
    try:
        await home.rig.call(action, light.entity_id, **data)
    except HomeAssistantError:
        if home.settled and all(map(home.answers, MODELS)):
            raise
        return False
    return True


def choose_light(home):
    return choose(home, filter(home.state, home.entities("light")))


def choose_row(home):
    return choose(home, filter(home.is_row, filter(home.state, home.entities("light"))))


async def turn_on(home):
    light = choose_light(home)
    data = {
        "brightness": home.random.randint(1, 255),
        "color_name": home.random.choice(("red", "blue", "yellow")),
        "transition": home.random.choice((0, 0.3)),
    }
    if await command(home, light, "light.turn_on", **data):
        assert home.rig.state(light.entity_id) != "off"
    return f"{light.entity_id} {data}"


async def turn_off(home):
    light = choose_light(home)
    if await command(home, light, "light.turn_off"):
        assert home.rig.state(light.entity_id) != "on"
    return light.entity_id


async def show_level(home):
    row, level = choose_row(home), home.random.randint(0, 100)
    await command(home, row, "is31_led.show_level", level=level)
    return f"{row.entity_id} {level}"


async def play_effect(home):
    row, effect = choose_row(home), home.random.choice(ROW_EFFECTS)
    home.row_effects.add((row.unique_id, effect))
    await command(home, row, "light.turn_on", effect=effect)
    return f"{row.entity_id} {effect}"


async def hold_row(home):
    """Hold a row either until time next passes, or for the rest of the run."""
    row, seconds = choose_row(home), home.random.choice((1, 3600))
    home.held_rows.add(row.unique_id)
    await command(home, row, "is31_led.cascade", hold=seconds)
    return f"{row.entity_id} {seconds}"


# Entities


async def update_entity(home, entity, **changes):
    await home.send("config/entity_registry/update", entity_id=entity.entity_id, **changes)
    return f"{entity.entity_id} {changes}"


async def rename_entity(home):
    return await update_entity(home, choose_entity(home), name=home.new_name())


async def change_entity_id(home):
    entity = choose_entity(home)
    return await update_entity(home, entity, new_entity_id=f"{entity.domain}.{home.new_name()}")


async def disable_entity(home):
    entity = choose_entity(home)
    if entity.disabled:
        raise NothingToChooseError
    return await update_entity(home, entity, disabled_by="user")


async def enable_entity(home):
    enabled_devices = {device.id for device in home.devices() if not device.disabled}
    candidates = (
        entity
        for entity in home.entities()
        if entity.disabled and entity.device_id in enabled_devices
    )
    return await update_entity(home, choose(home, candidates), disabled_by=None)


async def hide_or_show_entity(home):
    entity = choose_entity(home)
    return await update_entity(home, entity, hidden_by=None if entity.hidden else "user")


async def move_entity(home):
    entity = choose_entity(home)
    if not (entity.name or entity.original_name):  # Such an entity always has its device's area.
        raise NothingToChooseError
    return await update_entity(home, entity, area_id=home.random.choice((None, *AREAS)))


async def delete_entity(home):
    entity = choose_entity(home)
    await home.send("config/entity_registry/remove", entity_id=entity.entity_id)
    return entity.entity_id


# Devices


async def update_device(home, device, **changes):
    await home.send("config/device_registry/update", device_id=device.id, **changes)
    return f"{device.name} {changes}"


async def rename_device(home):
    return await update_device(home, choose(home, home.devices()), name_by_user=home.new_name())


async def disable_device(home):
    device = choose(home, (device for device in home.devices() if not device.disabled))
    return await update_device(home, device, disabled_by="user")


async def enable_device(home):
    enabled_entries = {entry.entry_id for entry in home.entries() if not entry.disabled_by}
    candidates = (
        device
        for device in home.devices()
        if device.disabled and device.config_entry_id in enabled_entries
    )
    return await update_device(home, choose(home, candidates), disabled_by=None)


async def move_device(home):
    area = home.random.choice((None, *AREAS))
    return await update_device(home, choose(home, home.devices()), area_id=area)


async def delete_device(home):
    """Ask to delete a device. It must stay, because a device goes with its entry or subentry."""
    device = choose(home, home.devices())
    await home.send("config/device_registry/remove", refused=True, device_id=device.id)
    return device.name


# Subentries: named lights and rows


async def rename_subentry(home):
    entry, subentry = choose(home, home.subentries())
    ids = {"entry_id": entry.entry_id, "subentry_id": subentry.subentry_id}
    text = f"{subentry.title} to {(title := home.new_name())}"
    await home.send("config_entries/subentries/update", **ids, title=title)
    return text


async def delete_subentry(home):
    entry, subentry = choose(home, home.subentries())
    ids = {"entry_id": entry.entry_id, "subentry_id": subentry.subentry_id}
    await home.send("config_entries/subentries/delete", **ids)
    return subentry.title


async def add_named_light(home):
    entry, name = choose(home, home.entries()), home.new_name()
    free = (wired for key, wired in home.wiring(entry).items() if key not in entry.subentries)
    wired = choose(home, free)
    if len(wired) == 1:
        await home.rig.add_light(entry, "single", name, outputs=wired)
    else:
        await home.rig.add_light(
            entry, "rgb", name, red=wired[:1], green=wired[1:2], blue=wired[2:]
        )
    return f"{name} on {entry.title} {wired}"


async def add_row(home):
    entry, name = choose(home, home.entries()), home.new_name()
    lights = (
        home.light(chip.entry_id, key) for chip in home.entries() for key in home.wiring(chip)
    )
    entity_ids = [light.entity_id for light in lights if light]
    members = list(dict.fromkeys(choose(home, entity_ids) for _ in range(3)))
    await home.rig.add_row(entry, members, name, hide_members=home.random.random() < 0.5)
    return f"{name} on {entry.title} {members}"


# Entries


async def rename_entry(home):
    entry = choose(home, home.entries())
    text = f"{entry.title} to {(title := home.new_name())}"
    await home.send("config_entries/update", entry_id=entry.entry_id, title=title)
    return text


async def change_count(home):
    """Give a build more or fewer lights with Reconfigure, and agree to any loss."""
    entry = choose(home, (entry for entry in home.builds() if entry in home.running_entries()))
    count = home.random.randint(1, 4)
    result = await home.rig.reconfigure(entry, {"bus": "1", "count": count})
    if result.get("step_id") == "confirm":
        result = await home.rig.submit(result, {})
    assert result.get("reason") == "reconfigure_successful", result
    return f"{entry.title} {count}"


async def change_build_options(home):
    entry = choose(home, home.builds())
    options = {name: home.random.random() < 0.5 for name in ("flip", "hide_members")}
    await home.rig.set_options(entry, **options)
    return f"{entry.title} {options}"


async def disable_entry(home):
    entry = choose(home, (entry for entry in home.entries() if not entry.disabled_by))
    await home.send("config_entries/disable", entry_id=entry.entry_id, disabled_by="user")
    return entry.title


async def enable_entry(home):
    entry = choose(home, (entry for entry in home.entries() if entry.disabled_by))
    await home.send("config_entries/disable", entry_id=entry.entry_id, disabled_by=None)
    return entry.title


async def delete_entry(home):
    entry = choose(home, home.entries())
    assert await home.hass.config_entries.async_remove(entry.entry_id) == {"require_restart": False}
    return entry.title


async def add_entry(home):
    added = {entry.data["chip"] for entry in home.entries()}
    model = choose(home, (model for model in MODELS if model not in added and home.answers(model)))
    return f"{model} as {(await home.add_chip(model, home.new_name())).title}"


async def reload_entry(home):
    entry = choose(home, (entry for entry in home.entries() if not entry.disabled_by))
    await home.hass.config_entries.async_reload(entry.entry_id)
    return entry.title


async def unload_and_set_up_all_entries(home):
    entries = [entry for entry in home.entries() if not entry.disabled_by]
    for entry in entries:
        assert await home.hass.config_entries.async_unload(entry.entry_id)
    await home.rig.wait(0)
    await no_callback_is_left(home)
    for entry in entries:
        await home.hass.config_entries.async_setup(entry.entry_id)
    return ""


# Discoveries


async def ignore_or_unignore_discovery(home):
    entries = home.hass.config_entries
    if ignored := entries.async_entry_for_domain_unique_id(DOMAIN, SPARE_NODE):
        await entries.async_remove(ignored.entry_id)
        return "no longer ignored"
    if home.on_node:
        context = {"unique_id": SPARE_NODE}
        await home.rig.wait(0)
        (offer,) = entries.flow.async_progress_by_handler(DOMAIN, match_context=context)
        await home.send("config_entries/ignore_flow", flow_id=offer["flow_id"], title=SPARE_NODE)
    else:  # This home has no MQTT and so no offer. It gets the entry that the button would make.
        data = {"unique_id": SPARE_NODE, "title": SPARE_NODE}
        await entries.flow.async_init(DOMAIN, context={"source": "ignore"}, data=data)
    return "ignored"


# Restarts, absent chips and damaged stores


async def stop(home):
    if home.on_node:
        await home.rig.stop(node=home.random.random() < 0.5)
    else:
        await home.rig.stop()


async def restart(home):
    await stop(home)
    await home.start()
    return ""


async def unplug_chip(home):
    model = choose(home, filter(home.answers, MODELS))
    home.bench(model).disconnect()
    return model


async def plug_in_chip(home):
    model = choose(home, (model for model in MODELS if not home.answers(model)))
    if lost_power := home.random.random() < 0.5:
        home.chips[model].power_cycle()
    home.bench(model).connect()
    return f"{model} {lost_power=}"


def spoil(random, container, key):
    """Replace a value, or a part of it at any depth, with junk. Return what was replaced."""
    value = container[key]
    if value and isinstance(value, dict | list) and random.random() < 0.75:
        inner = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
        return f"{key}.{spoil(random, value, inner)}"
    container[key] = random.choice(JUNK)
    return f"{key} = {container[key]!r}"


async def damage_store(home):
    """Damage one of the integration's files while Home Assistant is stopped."""
    await stop(home)
    keys = [f"{DOMAIN}.{entry.entry_id}" for entry in home.entries()]
    keys += [f"{DOMAIN}.blueprints", f"{DOMAIN}.nodes"]
    damage = "nothing to damage"
    with suppress(NothingToChooseError):
        key = choose(home, (key for key in keys if key in home.storage))
        if (part := home.random.choice(("data", "data", "data", "version", "file"))) == "file":
            del home.storage[key]
            damage = f"{key} is deleted"
        else:
            damage = f"{key} {spoil(home.random, home.storage[key], part)}"
    home.history.append(f"  {damage}")
    if f"{DOMAIN}.nodes" in damage:  # Without this file, the node cannot tell that we are back.
        await home.rig.wait(NODE_LEASE_SECONDS)
    await home.start()
    return ""


async def damage_saved_row(home):
    """Damage what a row keeps in Home Assistant's file of last states."""
    row = choose_row(home)
    await stop(home)
    for saved in home.storage["core.restore_state"]["data"]:
        if saved["state"]["entity_id"] == row.entity_id:
            part = home.random.choice(list(saved["extra_data"]))
            home.history.append(f"  {spoil(home.random, saved['extra_data'], part)}")
    await home.start()
    return row.entity_id


# Each step with its weight. Steps that repair the home weigh more than those that break it.
COMMANDS = {turn_on: 6, turn_off: 3, show_level: 2, play_effect: 1, hold_row: 1}
HOUSEKEEPING = {
    rename_entity: 1,
    change_entity_id: 4,
    disable_entity: 4,
    enable_entity: 5,
    hide_or_show_entity: 1,
    move_entity: 1,
    delete_entity: 2,
    rename_device: 1,
    disable_device: 2,
    enable_device: 6,
    move_device: 2,
    delete_device: 1,
    rename_subentry: 2,
    delete_subentry: 2,
    add_named_light: 2,
    add_row: 2,
    rename_entry: 1,
    change_count: 3,
    change_build_options: 2,
    disable_entry: 2,
    enable_entry: 10,
    delete_entry: 1,
    add_entry: 10,
    reload_entry: 2,
    unload_and_set_up_all_entries: 2,
    ignore_or_unignore_discovery: 2,
    restart: 3,
    unplug_chip: 3,
    plug_in_chip: 10,
    damage_store: 3,
    damage_saved_row: 1,
}
