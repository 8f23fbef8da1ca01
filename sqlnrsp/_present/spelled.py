"""Options as the flags that give them."""

from collections.abc import Mapping
from dataclasses import Field
from typing import Any

from .._options import OPTIONS, Texts


def spell(options: Mapping[str, Any]) -> list[object]:
    """The flags that give these options."""
    words: list[object] = []
    for option in OPTIONS:
        value = options.get(option.name)
        if value is None or value == option.default:
            continue
        if isinstance(value, bool):
            words.append(flag_of(option).split("/")[not value])
        else:
            for item in value if option.type == Texts else [value]:
                words += [flag_of(option), item]
    return words


def flag_of(option: Field[Any]) -> str:
    return option.metadata["flag"].spelling or "--" + option.name.replace("_", "-")
