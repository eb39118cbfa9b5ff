"""Dataclasses to JSON and back, by their annotations.

Fields at their defaults are left out and unknown ones are passed over, so fields can be added.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
import re
from types import NoneType, UnionType
from typing import Any, TypeAliasType, Union, get_args, get_origin, get_type_hints, is_typeddict

_TAG = "type"
_LARGEST = 1e12  # of any number; this also keeps out NaN and infinity
_LONGEST = 1000  # of any text or collection
_DEEPEST = 16  # of data that has no declared type
_SURROGATE = re.compile("[\ud800-\udfff]")  # JSON can spell one, and UTF-8 cannot hold it

type _Convert = Callable[[Any], Any]


class MalformedError(ValueError):
    """A message is not as the protocol has it."""


def encode(kind: Any, value: Any) -> Any:
    """Return a value of a type as JSON's data."""
    return _encoder(kind)(value)


def decode(kind: Any, data: Any) -> Any:
    """Return the value of a type that JSON's data stands for, or raise MalformedError."""
    return _decoder(kind)(data)


def _tag(kind: type) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", "_", kind.__name__).lower()


def _resolved(kind: Any) -> Any:
    return _resolved(kind.__value__) if isinstance(kind, TypeAliasType) else kind or NoneType


def _choices(kind: Any) -> list[Any]:
    """Return a union's types, and nothing for any other type."""
    if get_origin(kind) not in (Union, UnionType):
        return []
    return [one for each in map(_resolved, get_args(kind)) for one in _choices(each) or [each]]


def _same(value: Any) -> Any:
    return value


@cache
def _encoder(kind: Any) -> _Convert:
    kind = _resolved(kind)
    origin, arguments = get_origin(kind), get_args(kind)
    if records := [each for each in _choices(kind) if is_dataclass(each)]:
        tags = {each: {_TAG: _tag(each)} if len(records) > 1 else {} for each in records}  # type: ignore[arg-type]
        return lambda value: value and tags[type(value)] | encode(type(value), value)
    if is_dataclass(kind):
        return _record_encoder(kind)
    if origin in (dict, Mapping):
        item = _encoder(arguments[1])
        return lambda value: {str(key): item(each) for key, each in value.items()}
    if origin in (list, frozenset) or (origin is tuple and _holds_records(arguments)):
        item = _encoder(arguments[0])
        return lambda value: [item(each) for each in value]
    return _same  # what is left holds no dataclass, and JSON takes it as it is


def _holds_records(arguments: tuple[Any, ...]) -> bool:
    return arguments[-1] is ... and _encoder(arguments[0]) is not _same


def _record_encoder(kind: Any) -> _Convert:
    hints = get_type_hints(kind)
    parts = [
        (
            each.name,
            _encoder(hints[each.name]),
            each.default if each.default_factory is MISSING else each.default_factory(),
        )
        for each in fields(kind)
    ]
    return lambda record: {
        name: convert(value)
        for name, convert, default in parts
        if (value := getattr(record, name)) != default
    }


def _expect(data: Any, *kinds: type) -> Any:
    if type(data) not in kinds:
        raise MalformedError(f"{type(data).__name__} in place of {kinds[0].__name__}")
    if isinstance(data, int | float) and not -_LARGEST < data < _LARGEST:
        raise MalformedError("a number is too large")
    if isinstance(data, str | list | dict) and len(data) > _LONGEST:
        raise MalformedError(f"a {type(data).__name__} is too long")
    if isinstance(data, str) and _SURROGATE.search(data):
        raise MalformedError("a text is not Unicode")
    return data


def _plain(data: Any, depth: int = _DEEPEST) -> Any:
    """Hold data of any shape to the limits of all data."""
    _expect(data, dict, list, str, float, int, bool, NoneType)
    if isinstance(data, dict | list):
        if not depth:
            raise MalformedError("data is nested too deeply")
        for each in (*data, *data.values()) if isinstance(data, dict) else data:
            _plain(each, depth - 1)
    return data


@cache
def _decoder(kind: Any) -> _Convert:
    kind = _resolved(kind)
    if choices := _choices(kind):
        return _union_decoder(choices)
    if is_dataclass(kind) or is_typeddict(kind):
        return _record_decoder(kind)
    if get_origin(kind):
        return _collection_decoder(get_origin(kind), get_args(kind))
    if kind is Any:
        return _plain
    if issubclass(kind, Enum):
        return lambda data: _look_up({each.value: each for each in kind}, data)
    kinds = (float, int) if kind is float else (kind,)
    return lambda data: _expect(data, *kinds)


def _look_up[T](known: Mapping[str, T], name: Any) -> T:
    if _expect(name, str) not in known:
        raise MalformedError(f"unknown {name[:40]!r}")
    return known[name]


def _union_decoder(choices: list[Any]) -> _Convert:
    """Choose by the shape of the data, and among several dataclasses by its tag."""
    records = {_tag(each): _decoder(each) for each in choices if is_dataclass(each)}  # type: ignore[arg-type]
    by_shape: dict[type, _Convert] = {}
    for each in choices:
        shape = dict if is_dataclass(each) else list if get_origin(each) else each
        by_shape[shape] = _decoder(each)
    if float in by_shape:
        by_shape.setdefault(int, by_shape[float])
    if len(records) > 1:
        by_shape[dict] = lambda data: _look_up(records, data.get(_TAG))(data)
    return lambda data: by_shape[type(_expect(data, *by_shape))](data)


def _record_decoder(kind: Any) -> _Convert:
    parts = {name: _decoder(hint) for name, hint in get_type_hints(kind).items()}

    def convert(data: Any) -> Any:
        values = {
            name: parts[name](each) for name, each in _expect(data, dict).items() if name in parts
        }
        try:
            return kind(**values)
        except TypeError as error:
            raise MalformedError(f"a field of {_tag(kind)} is missing") from error

    return convert


def _collection_decoder(origin: Any, arguments: tuple[Any, ...]) -> _Convert:
    items = [_decoder(each) for each in arguments if each is not ...]
    if origin in (dict, Mapping):

        def key(text: str) -> Any:
            return items[0](
                int(text) if arguments[0] is int and re.fullmatch("[0-9]{1,6}", text) else text
            )

        return lambda data: {
            key(name): items[1](each) for name, each in _expect(data, dict).items()
        }
    if len(items) == 1:
        return lambda data: origin(map(items[0], _expect(data, list)))

    def fixed(data: Any) -> tuple[Any, ...]:
        if len(_expect(data, list)) != len(items):
            raise MalformedError(f"{len(data)} values in place of {len(items)}")
        return tuple(item(each) for item, each in zip(items, data, strict=True))

    return fixed
