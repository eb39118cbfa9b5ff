"""A chip that is one device, in a real Home Assistant with a chip wired to its host."""

from devtools.instance import link_checkout

from . import wired_hass
from .waiting import until

CHIP = "is31fl3018"


def registered(client):
    entities = client.ask("config/entity_registry/list")
    return {entity["entity_id"]: entity for entity in entities if entity["platform"] == "is31_led"}


def choose_area_as_the_last_dialog_does(client, entity_id, area):
    """Put an entity's device into a new area, and renew the ids of the device's entities."""
    entities = registered(client)
    device_id = entities[entity_id]["device_id"]
    area_id = client.ask("config/area_registry/create", name=area)["area_id"]
    client.ask("config/device_registry/update", device_id=device_id, area_id=area_id)
    old_ids = [old_id for old_id, entity in entities.items() if entity["device_id"] == device_id]
    new_ids = client.ask("config/entity_registry/get_automatic_entity_ids", entity_ids=old_ids)
    for old_id, new_id in new_ids.items():
        client.ask("config/entity_registry/update", entity_id=old_id, new_entity_id=new_id)


def test_a_shelf_is_one_device_and_its_ids_have_one_pattern(new_instance):
    instance = new_instance(wired_hass.LAUNCHER)
    link_checkout(instance.folder)
    client = instance.start()
    wired = {"bus": "1", "layout": "grb", "count": 2, "one_device": True, "hide_members": True}
    client.add_chip({"chip": CHIP, "name": "Shelf"}, wired)
    until(lambda: client.state("light.shelf") == "off")
    entities = registered(client)
    assert len({entity["device_id"] for entity in entities.values()}) == 1
    lights = [entity for entity_id, entity in entities.items() if entity_id.startswith("light.")]
    assert [light["entity_id"] for light in lights if not light["hidden_by"]] == ["light.shelf"]

    choose_area_as_the_last_dialog_does(client, "light.shelf", "Larder")
    client.add_chip({"chip": "sn3218", "name": "Lamp"}, {"bus": "simulated", "layout": "rgb"})
    until(lambda: client.state("light.lamp") == "off")
    choose_area_as_the_last_dialog_does(client, "image.lamp_leds", "Hall")
    until(lambda: all(".larder_shelf" in id_ or ".hall_lamp" in id_ for id_ in registered(client)))

    client.set_options("Shelf", tuning={"highest": 50})
    instance.stop()
    client = instance.start()
    client.say("set Shelf to red")
    assert "entity_id" not in client.attributes("light.larder_shelf")
    half = 8192  # of 16383
    assert wired_hass.connect(instance).chip(CHIP, "pwm")[:7] == [0, half, 0, 0, half, 0, 0]
