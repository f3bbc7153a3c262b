"""A JSON parser that keeps numbers exact and takes any depth."""

from __future__ import annotations

import json
import re
from decimal import Decimal, InvalidOperation
from typing import Any

from ._errors import error_for

# The parser for deep text needs no separators: inside a map, keys and values simply alternate.
_SEPARATORS = re.compile(r"[\s,:]*")
_EXACT_FLOAT_DIGITS = 15


def _parse_fraction(text: str) -> float | Decimal:
    """Gives a float if writing that back would give the same number, and else a Decimal."""
    number = float(text)
    if (len(text) <= _EXACT_FLOAT_DIGITS and "e" not in text and "E" not in text) or repr(number) == text:
        return number
    try:
        exact = Decimal(text)
    except InvalidOperation:
        raise error_for("limit-exceeded", f"the exponent of the stored number {text} does not fit a Decimal") from None
    return number if Decimal(repr(number)) == exact else exact


def parse(text: str) -> Any:
    """Parses at the speed of the standard library, unless the text nests too deeply for that."""
    decoder = json.JSONDecoder(parse_float=_parse_fraction)
    try:
        return decoder.decode(text)
    except RecursionError:
        return _parse_without_recursion(text, decoder)


def _parse_without_recursion(text: str, decoder: json.JSONDecoder) -> Any:
    enclosing: list[list[Any]] = []
    items: list[Any] = []
    position = 0
    while True:
        if separators := _SEPARATORS.match(text, position):
            position = separators.end()
        character = text[position : position + 1]
        if character in ("{", "["):
            enclosing.append(items)
            items = []
            position += 1
            continue
        value: Any
        if character in ("}", "]"):
            value = items if character == "]" else dict(zip(items[::2], items[1::2], strict=True))
            items = enclosing.pop()
            position += 1
        else:
            value, position = decoder.raw_decode(text, position)
        if not enclosing:
            return value
        items.append(value)
