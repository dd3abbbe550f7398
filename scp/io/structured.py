"""JSON into msgspec Structs, with messages for a person.

A clean file is decoded in one step. Any other is walked value by value. The walk forgives the
letter case of keys and a null for an optional key, warns of keys that it does not know, and
refuses those that look like a typo.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

import msgspec
from msgspec import inspect

from scp.io.json_text import check_nesting, holds_every_key, parse_json
from scp.messages import InputError, nearest, printable, quote, warn

T = TypeVar("T")
Walk: TypeAlias = Callable[[Any], Any]
Advise: TypeAlias = Callable[[dict[str, Any]], str | None]

NOTE_PREFIXES = ("_", "$", "x-")
"""Keys with these prefixes are the user's own, and are ignored without a warning."""

_KINDS: dict[type, tuple[str, tuple[type, ...]]] = {
    inspect.StrType: ("text", (str,)),
    inspect.IntType: ("a whole number", (int, float)),
    inspect.FloatType: ("a number", (int, float)),
    inspect.BoolType: ("true or false", (bool,)),
    inspect.ListType: ("a list", (list,)),
    inspect.DictType: ("an object", (dict,)),
    inspect.StructType: ("an object", (dict,)),
}


class Misfit(Exception):
    """A value does not fit its type. `steps` gathers its place, from the inside out."""

    def __init__(self, cause: str) -> None:
        self.cause = cause
        self.steps: list[str] = []


class Later(NamedTuple):
    """Keys that version 1 let pass as unknown, and that its files may still use as their own."""

    keys: Mapping[type, Collection[str]]
    are_in: Callable[[Any], bool]
    """Whether a decoded value says version 1, and has one of the keys."""
    count_in: Callable[[dict[str, Any]], bool]
    """Whether they count in a plain object, although it says version 1."""


def decode(
    data: bytes,
    path: Path,
    root: type[T],
    version: int,
    other_words: Mapping[type, Mapping[str, str]],
    advise: Advise | None,
    whole: str = "the file",
    later: Later | None = None,
) -> T:
    """UTF-8 JSON as a `root`.

    `advise` may give a cause for refusing the whole object, which other messages call `whole`.
    """
    check_nesting(data, path)
    try:
        value = msgspec.json.decode(data, type=root)
        if holds_every_key(value, data) and not (later and later.are_in(value)):
            return value
        del value
    except msgspec.DecodeError:
        pass
    plain, found = parse_json(data, path), None
    if isinstance(plain, dict):
        found = next((item for key, item in plain.items() if _folded(key) == "version"), None)
        if isinstance(found, int | float) and found > version:
            raise InputError(
                f"{path}: the file has version {found}, but this release reads up to version "
                f"{version}; upgrade stacker-crane"
            )
        if advise and (cause := advise(plain)):
            raise InputError(f"{path}: {cause}")
    if later and found in (None, 1):
        is_old = found == 1 and not later.count_in({_folded(k): v for k, v in plain.items()})
        walker = _Walker(other_words, later.keys, passes_over=is_old)
        with suppress(Misfit):
            old: T = walker.of(inspect.type_info(root))(plain)
            if walker.ignored:
                advice = '; some of them need "version": 2' * walker.has_passed_over
                warn(f"{path}: unknown keys have no effect: {walker.ignored_keys()}{advice}")
            return old
    walker = _Walker(other_words, {})
    try:
        tidy: T = walker.of(inspect.type_info(root))(plain)
    except Misfit as misfit:
        place = "".join(reversed(misfit.steps)).removeprefix(".") or whole
        raise InputError(f"{path}: {place} {misfit.cause}") from None
    if walker.ignored:
        shown = walker.ignored_keys()
        if (getattr(tidy, "version", None) or 1) > 1:  # Later releases add to version 2.
            raise InputError(
                f"{path}: this release does not know these keys of a version 2 file: {shown}; "
                'upgrade stacker-crane, or begin a key of your own with "_"'
            )
        warn(f"{path}: unknown keys have no effect: {shown}")
    return tidy


def _folded(key: str) -> str:
    return key.strip().casefold()


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return f"the text {quote(value)}"
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return msgspec.json.encode(value).decode()[:30]


def _options(info: inspect.Type) -> list[Any]:
    """The types of which `info` is the union, but for None."""
    if isinstance(info, inspect.Metadata):
        return _options(info.type)
    if isinstance(info, inspect.UnionType):
        return [option for part in info.types for option in _options(part)]
    return [] if isinstance(info, inspect.NoneType) else [info]


def _may_be_null(info: inspect.Type) -> bool:
    return isinstance(info, inspect.UnionType) and info.includes_none


def _whole(value: float) -> int:
    if isinstance(value, float) and not (value.is_integer() and abs(value) < 2**53):
        raise Misfit(f"is {value!r}, but a number here must be whole")
    return int(value)


def _real(value: float) -> float:
    try:
        return float(value)
    except OverflowError:
        raise Misfit("is too large a number") from None


def _one_of(values: tuple[Any, ...]) -> Walk:
    def walk(value: Any) -> Any:
        plain = _folded(value) if isinstance(value, str) else value
        if isinstance(value, bool) or plain not in values:
            choices = " or ".join(msgspec.json.encode(choice).decode() for choice in values)
            raise Misfit(f"is {_shown(value)}, but must be {choices}")
        return values[values.index(plain)]

    return walk


class _Walker:
    """Builds, for a type, the function that checks a plain value and converts it.

    It does not know the `hidden` keys. It passes over them as unknown, or else they do not fit.
    """

    def __init__(
        self,
        other_words: Mapping[type, Mapping[str, str]],
        hidden: Mapping[type, Collection[str]],
        passes_over: bool = False,
    ) -> None:
        self.other_words, self.hidden, self.passes_over = other_words, hidden, passes_over
        self.ignored: dict[str, None] = {}
        self.has_passed_over = False

    def ignored_keys(self) -> str:
        return ", ".join(list(self.ignored)[:8]) + ", ..." * (len(self.ignored) > 8)

    def of(self, info: inspect.Type) -> Walk:
        options = _options(info)
        if isinstance(options[0], inspect.AnyType):
            return lambda value: value
        if isinstance(options[0], inspect.LiteralType):
            return _one_of(options[0].values)
        walks: dict[type, Walk] = {}
        for option in options:
            walks |= dict.fromkeys(_KINDS[type(option)][1], self._of_option(option))
        if _may_be_null(info):
            walks[type(None)] = lambda value: value
        wanted = " or ".join(_KINDS[type(option)][0] for option in options)

        def walk(value: Any) -> Any:
            if type(value) not in walks:
                raise Misfit(f"is {_shown(value)}, but must be {wanted}{_hint(value, options)}")
            return walks[type(value)](value)

        return walk

    def _of_option(self, info: inspect.Type) -> Walk:
        if isinstance(info, inspect.StructType):
            return self._of_struct(info)
        if isinstance(info, inspect.ListType):
            item = self.of(info.item_type)
            return lambda values: [inside(i, item, value) for i, value in enumerate(values)]
        if isinstance(info, inspect.DictType):
            entry = self.of(info.value_type)
            return lambda values: {key: inside(key, entry, values[key]) for key in values}
        if isinstance(info, inspect.IntType):
            return _whole
        return _real if isinstance(info, inspect.FloatType) else lambda value: value

    def _of_struct(self, info: inspect.StructType) -> Walk:
        hidden = self.hidden.get(info.cls, ())
        known = (field for field in info.fields if field.name not in hidden)
        fields = {field.encode_name: (field.name, self.of(field.type)) for field in known}
        required = {field.encode_name for field in info.fields if field.required}
        words = {a: b for a, b in self.other_words.get(info.cls, {}).items() if b in fields}
        typos: dict[str, str | None] = {}

        def known_keys(given: dict[str, Any]) -> dict[str, Any]:
            tidy: dict[str, Any] = {}
            for key, value in given.items():
                if _folded(key) in tidy:
                    raise Misfit(f"has the key {quote(_folded(key))} twice")
                if _folded(key) in fields:
                    tidy[_folded(key)] = value
            for key in given:
                if _folded(key) in fields or key.startswith(NOTE_PREFIXES):
                    continue
                if _folded(key) in hidden:
                    if not self.passes_over:
                        raise Misfit(f"has the key {quote(key)}")
                    self.has_passed_over = True
                if key not in typos:
                    typos[key] = nearest(key.strip(), fields)
                    self.ignored[f"{quote(key)} in {info.cls.__name__.removesuffix('File')}"] = None
                word = words.get(_folded(key).replace("_", "").replace("-", ""))
                if meant := typos[key] or (word if word not in tidy else None):
                    raise Misfit(
                        f'has the unknown key {quote(key)}; did you mean "{meant}"? '
                        '(A key of your own may begin with "_".)'
                    )
            return tidy

        def walk(given: dict[str, Any]) -> Any:
            if not given.keys() <= fields.keys():
                given = known_keys(given)
            if not required <= given.keys():
                raise Misfit(f'needs the key "{min(required - given.keys())}"')
            return info.cls(
                **{
                    fields[key][0]: inside(key, fields[key][1], value)
                    for key, value in given.items()
                    if value is not None or key in required
                }
            )

        return walk


def inside(step: int | str, walk: Callable[..., Any], *arguments: Any) -> Any:
    """Walk the value at this index or key, which a `Misfit` then names."""
    try:
        return walk(*arguments)
    except Misfit as misfit:
        misfit.steps.append(f"[{step}]" if isinstance(step, int) else f".{printable(step)}")
        raise


def _hint(value: Any, options: list[Any]) -> str:
    if not isinstance(value, str):
        return ""
    for option in options:
        if isinstance(option, inspect.FloatType | inspect.IntType | inspect.BoolType):
            return ", with no quotes"
        keys = [field.name for field in getattr(option, "fields", ())]
        for key in ("file", "node"):
            if key in keys:
                return f', such as {{"{key}": {quote(value)}}}'
    return ""
