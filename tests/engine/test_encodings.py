"""Every tag, key, default and enum value that is sent or stored is pinned in encodings.json.

Released nodes send these texts, and users' files hold them. If this test fails because something
was added, add it to encodings.json too. If it fails because something changed, undo the change.
"""

from dataclasses import MISSING, dataclass, fields
from enum import Enum
import json
from pathlib import Path
from typing import get_type_hints

import pytest

from custom_components.is31_led.engine.errors import ErrorCause
from custom_components.is31_led.engine.hub.connection import Interface
from custom_components.is31_led.engine.protocol.codec import FORMATS, define_format, encode
from custom_components.is31_led.engine.protocol.messages import ClaimMode
from custom_components.is31_led.engine.render.commands import ChangeMode, Changes
from custom_components.is31_led.engine.simulator import Fault

PINNED = json.loads(Path(__file__).with_name("encodings.json").read_text())
ENUMS = {
    "cause": ErrorCause,
    "fault": Fault,
    "manner": ChangeMode,
    "stance": ClaimMode,
    "wire": Interface,
}


def describe_record(record_type, keys):
    """Return each key with its default, because a default is what a missing key stands for."""
    hints, defaults = get_type_hints(record_type), {}
    for field in fields(record_type):
        if field.name in keys:
            default = field.default if field.default_factory is MISSING else field.default_factory()
            defaults[keys[field.name]] = (
                "(required)" if default is MISSING else encode(hints[field.name], default)
            )
    return defaults


def describe_encodings():
    records = [[tag, describe_record(record, keys)] for record, (tag, keys) in FORMATS.items()]
    described = {
        "records": sorted(records, key=lambda record: (record[0], list(record[1]))),
        "enums": {name: sorted(member.value for member in enum) for name, enum in ENUMS.items()},
        "changes": sorted(get_type_hints(Changes)),
    }
    return json.loads(json.dumps(described))


def test_no_encoding_has_changed():
    assert describe_encodings() == PINNED


def test_no_sent_enum_is_missing_from_this_test():
    hints = [hint for record in FORMATS for hint in get_type_hints(record).values()]
    enums = {hint for hint in hints if isinstance(hint, type) and issubclass(hint, Enum)}
    assert enums == set(ENUMS.values())


def test_a_field_without_a_key_is_refused():
    @dataclass
    class Example:
        named: int
        forgotten: int

    with pytest.raises(TypeError, match="forgotten"):
        define_format(Example, "example", named="named")
