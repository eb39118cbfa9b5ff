"""Converts dataclasses to JSON data and back.

This is the one serialiser for the node's messages, the saved light state and a row's saved
commands. The type annotations of a dataclass say how each value is converted and checked.

Python names are never written. Each dataclass gets its JSON keys from `define_format`, so a
class or a field can be renamed without changing what is sent or stored.

Releases of different ages understand each other because of two rules. A field that has its
default value is left out. A key that the reader does not know is ignored.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from enum import Enum
from functools import cache
import re
from types import NoneType, UnionType
from typing import (
    Any,
    NamedTuple,
    TypeAliasType,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

TAG_KEY = "type"

# Limits on decoded data, which may come from anyone on the network.
_MAX_NUMBER = 1e12  # this also keeps out NaN and infinity
_MAX_LENGTH = 1000  # of a text or a collection
_MAX_DEPTH = 16  # of data that has no declared type
_SURROGATE = re.compile("[\ud800-\udfff]")  # JSON can spell a surrogate, but UTF-8 cannot hold one

type _Converter = Callable[[Any], Any]


class MalformedError(ValueError):
    """A message or a stored record does not have the expected form."""


class RecordFormat(NamedTuple):
    """How one dataclass is written as a JSON object."""

    tag: str  # tells the class from others where a field can hold one of several
    keys: Mapping[str, str]  # the JSON key of each field, by the field's name


FORMATS: dict[Any, RecordFormat] = {}


def define_format(record_type: Any, tag: str, /, **keys: str | None) -> None:
    """Give a dataclass its tag, and each of its fields a JSON key.

    Every field must be listed. A field whose key is None is never written.
    """
    if mismatched := keys.keys() ^ {field.name for field in fields(record_type)}:
        raise TypeError(f"The format of {record_type.__name__} does not match at {mismatched}")
    FORMATS[record_type] = RecordFormat(tag, {name: key for name, key in keys.items() if key})


def encode(value_type: Any, value: Any, *, keep_defaults: bool = False) -> Any:
    """Return a value as JSON data. With `keep_defaults`, no field is left out."""
    return _encoder(value_type, keep_defaults)(value)


def decode(value_type: Any, data: Any) -> Any:
    """Return the value that JSON data stands for, or raise MalformedError."""
    return _decoder(value_type)(data)


def _resolve_alias(value_type: Any) -> Any:
    if isinstance(value_type, TypeAliasType):
        return _resolve_alias(value_type.__value__)
    return value_type or NoneType


def _union_members(value_type: Any) -> list[Any]:
    """Return the types in a union, or an empty list for any other type."""
    if get_origin(value_type) not in (Union, UnionType):
        return []
    members = []
    for argument in map(_resolve_alias, get_args(value_type)):
        members += _union_members(argument) or [argument]
    return members


# Encoding. Each function builds the converter for a type once, so that a message is quick to write.


def _unchanged(value: Any) -> Any:
    return value


@cache
def _encoder(value_type: Any, keep_defaults: bool) -> _Converter:
    value_type = _resolve_alias(value_type)
    if record_types := [member for member in _union_members(value_type) if is_dataclass(member)]:
        return _union_encoder(record_types, keep_defaults)
    if is_dataclass(value_type):
        return _record_encoder(value_type, keep_defaults)
    if isinstance(value_type, type) and issubclass(value_type, Enum):
        return lambda member: member.value

    origin, arguments = get_origin(value_type), get_args(value_type)
    if origin in (dict, Mapping):
        encode_value = _encoder(arguments[1], keep_defaults)
        return lambda mapping: {str(key): encode_value(value) for key, value in mapping.items()}
    if origin in (list, frozenset) or (origin is tuple and arguments[-1] is ...):
        encode_item = _encoder(arguments[0], keep_defaults)
        if origin is frozenset:  # sorted, so that equal sets give equal messages
            return lambda items: sorted(encode_item(item) for item in items)
        if origin is not tuple or encode_item is not _unchanged:
            return lambda items: [encode_item(item) for item in items]
    return _unchanged  # the value holds no dataclass, so JSON can take it as it is


def _union_encoder(record_types: list[Any], keep_defaults: bool) -> _Converter:
    """Return the converter for a union. A tag is written if the union has several dataclasses."""
    needs_tag = len(record_types) > 1

    def encode_union(record: Any) -> Any:
        if record is None:
            return None
        data = encode(type(record), record, keep_defaults=keep_defaults)
        return {TAG_KEY: FORMATS[type(record)].tag} | data if needs_tag else data

    return encode_union


def _record_encoder(record_type: Any, keep_defaults: bool) -> _Converter:
    hints, keys = get_type_hints(record_type), FORMATS[record_type].keys
    written_fields = [
        (
            field.name,
            keys[field.name],
            _encoder(hints[field.name], keep_defaults),
            MISSING if keep_defaults else _default_of(field),
        )
        for field in fields(record_type)
        if field.name in keys
    ]
    return lambda record: {
        key: encode_value(value)
        for name, key, encode_value, default in written_fields
        if (value := getattr(record, name)) != default
    }


def _default_of(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


# Decoding. A tuple is accepted wherever a list is, because encoded data may hold tuples until
# it has been written as JSON text.


@cache
def _decoder(value_type: Any) -> _Converter:
    value_type = _resolve_alias(value_type)
    if members := _union_members(value_type):
        return _union_decoder(members)
    if is_dataclass(value_type) or is_typeddict(value_type):
        return _record_decoder(value_type)
    if origin := get_origin(value_type):
        return _collection_decoder(origin, get_args(value_type))
    if value_type is Any:
        return _check_untyped
    if issubclass(value_type, Enum):
        by_value = {member.value: member for member in value_type}
        return lambda data: _look_up(by_value, data)
    allowed = (float, int) if value_type is float else (value_type,)
    return lambda data: _check(data, *allowed)


def _check(data: Any, *allowed: type) -> Any:
    """Return data that has an allowed type and is within the limits, or raise MalformedError."""
    if type(data) not in allowed:
        raise MalformedError(f"{type(data).__name__} in place of {allowed[0].__name__}")
    if isinstance(data, (int, float)) and not -_MAX_NUMBER < data < _MAX_NUMBER:
        raise MalformedError("a number is too large")
    if isinstance(data, (str, list, dict)) and len(data) > _MAX_LENGTH:
        raise MalformedError(f"a {type(data).__name__} is too long")
    if isinstance(data, str) and _SURROGATE.search(data):
        raise MalformedError("a text is not Unicode")
    return data


def _check_untyped(data: Any, depth_left: int = _MAX_DEPTH) -> Any:
    """Return data of any shape that is within the limits, or raise MalformedError."""
    _check(data, dict, list, tuple, str, float, int, bool, NoneType)
    if isinstance(data, (dict, list, tuple)):
        if not depth_left:
            raise MalformedError("data is nested too deeply")
        for child in (*data, *data.values()) if isinstance(data, dict) else data:
            _check_untyped(child, depth_left - 1)
    return data


def _look_up[T](known: Mapping[str, T], name: Any) -> T:
    if _check(name, str) not in known:
        raise MalformedError(f"unknown {name[:40]!r}")
    return known[name]


def _union_decoder(members: list[Any]) -> _Converter:
    """Return a converter that chooses by the JSON type, and among dataclasses by the tag."""
    by_json_type: dict[type, _Converter] = {}
    by_tag: dict[str, _Converter] = {}
    for member in members:
        if member in FORMATS:
            by_json_type[dict] = by_tag[FORMATS[member].tag] = _decoder(member)
        elif get_origin(member):
            by_json_type[list] = by_json_type[tuple] = _decoder(member)
        else:
            by_json_type[member] = _decoder(member)
    if float in by_json_type:
        by_json_type.setdefault(int, by_json_type[float])
    if len(by_tag) > 1:
        by_json_type[dict] = lambda data: _look_up(by_tag, data.get(TAG_KEY))(data)
    return lambda data: by_json_type[type(_check(data, *by_json_type))](data)


def _record_decoder(record_type: Any) -> _Converter:
    hints = get_type_hints(record_type)
    if is_typeddict(record_type):  # its keys are written as they are
        record_format = RecordFormat("a dictionary", {name: name for name in hints})
    else:
        record_format = FORMATS[record_type]
    names = {key: name for name, key in record_format.keys.items()}
    decoders = {key: _decoder(hints[name]) for key, name in names.items()}

    def decode_record(data: Any) -> Any:
        values = {
            names[key]: decoders[key](value)
            for key, value in _check(data, dict).items()
            if key in names
        }
        try:
            return record_type(**values)
        except TypeError as error:
            raise MalformedError(f"a field of {record_format.tag} is missing") from error

    return decode_record


def _collection_decoder(origin: Any, arguments: tuple[Any, ...]) -> _Converter:
    decoders = [_decoder(argument) for argument in arguments if argument is not ...]
    if origin in (dict, Mapping):
        return _mapping_decoder(arguments[0], *decoders)
    if len(decoders) == 1:
        return lambda data: origin(map(decoders[0], _check(data, list, tuple)))

    def decode_fixed_length(data: Any) -> tuple[Any, ...]:
        if len(_check(data, list, tuple)) != len(decoders):
            raise MalformedError(f"{len(data)} values in place of {len(decoders)}")
        return tuple(decode_item(item) for decode_item, item in zip(decoders, data, strict=True))

    return decode_fixed_length


def _mapping_decoder(key_type: Any, decode_key: _Converter, decode_value: _Converter) -> _Converter:
    def read_key(text: str) -> Any:
        # The keys of a JSON object are always texts.
        is_number = key_type is int and re.fullmatch("[0-9]{1,6}", text)
        return decode_key(int(text) if is_number else text)

    return lambda data: {
        read_key(key): decode_value(value) for key, value in _check(data, dict).items()
    }
