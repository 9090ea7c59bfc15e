"""The keys of a job, set-up or register file, with where each was written, so that an error can say so."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import located, say
from provebook.basis.places import Place
from provebook.inputs.sheets.text import UNPRINTABLE

Keys = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)
_LONGEST_QUOTE = 160


def dotted(keys: Keys) -> str:
    return ".".join(map(str, keys))


def under_new_name(by_keys: dict[Keys, Any], old: str, new: str) -> dict[Keys, Any]:
    """Return a mapping in which the keys that started with `old` start with `new`."""
    return {(new, *keys[1:]) if keys[:1] == (old,) else keys: value for keys, value in by_keys.items()}


@dataclass
class KeyFile:
    name: str
    data: dict[str, Any] = field(default_factory=dict)
    lines: dict[Keys, int] = field(default_factory=dict)  # of the keys that it states
    problems: list[str] = field(default_factory=list)  # kept, to be told together with the schema's
    text: list[str] = field(default_factory=list)
    included: dict[Keys, "KeyFile"] = field(default_factory=dict)  # the files that gave the keys under these
    set_up: "KeyFile | None" = None  # which gave the keys that this one leaves out

    def rename(self, old: str, new: str) -> None:
        """Give one of the top keys another name."""
        self.data = {new if key == old else key: value for key, value in self.data.items()}
        self.lines = under_new_name(self.lines, old, new)

    def _stated(self, keys: Keys) -> Keys:
        """As many of the keys as this file has."""
        return next((keys[:length] for length in range(len(keys), 0, -1) if keys[:length] in self.lines), ())

    def _holder(self, keys: Keys) -> tuple["KeyFile", Keys]:
        own = len(self._stated(keys))
        standing = len(self.set_up._stated(keys)) if self.set_up else 0  # noqa: SLF001
        for length in range(len(keys), 0, -1):
            other = self.included.get(keys[:length])
            if other and max(own, standing) <= length and keys[length : length + 1] in other.lines:
                return other, keys[length:]
        return (self.set_up if self.set_up and standing > own else self), keys

    def place(self, keys: Keys) -> Place:
        """Return where these keys stand in this very file."""
        return Place(self.name, line=self.lines.get(self._stated(keys), 0), key=dotted(keys))

    def describe_problem(self, reason: str, keys: Keys) -> str:
        """Of this very file, with the line quoted."""
        line = self.lines.get(self._stated(keys), 0)
        written = "".join(self.text[line - 1 : line]) if line else ""
        if keys not in self.lines and "{" not in written:  # the line is only that of the block that lacks the key
            written = ""
        return located(self.place(keys), reason) + quoted_line(written)

    def where(self, *keys: str | int) -> Place:
        holder, own = self._holder(keys)
        return holder.place(own)

    def problem(self, reason: str, *keys: str | int) -> str:
        holder, own = self._holder(keys)
        return holder.describe_problem(reason, own)

    def keys_with(self, text: str) -> Iterator[Keys]:
        waiting: list[tuple[Keys, Any]] = [((), self.data)]
        for keys, value in waiting:
            if (isinstance(value, str) and text in value) or (keys and text in str(keys[-1])):
                yield keys
            elif isinstance(value, dict | list):
                members = value.items() if isinstance(value, dict) else enumerate(value)
                waiting += [((*keys, key), each) for key, each in members]

    def validated(self, model: type[Model], skip: frozenset[Keys] = frozenset()) -> Model:
        """The typed content. Errors under the keys in `skip` only follow from a problem already listed."""
        try:
            result = model.model_validate(self.data)
        except ValidationError as error:
            found = [each for each in error.errors() if each["loc"][:2] not in skip]
            raise BadInput(*self.problems, *(self.problem(_explain(each), *each["loc"]) for each in found)) from None
        if self.problems:
            raise BadInput(*self.problems)
        return result


def quoted_line(line: str) -> str:
    """The end of a message about that line."""
    shown = UNPRINTABLE.sub("?", line.partition("  #")[0].strip())
    return say("  [the line reads: {line}]", line=shown[:_LONGEST_QUOTE]) if shown else ""


def _explain(error: Any) -> str:
    kind, found = error["type"], error["input"]
    if kind == "extra_forbidden":
        return say("unknown key{hint}", hint=found)
    if kind == "missing":
        return say("is required, and is missing or empty")
    if kind in ("model_type", "dict_type", "list_type"):
        shown = say("nothing") if found is None else quoted(found)
        if kind == "list_type":
            return say("found {found}, expected a list such as [a, b]", found=shown)
        return say("found {found}, expected keys, each written as `key: value`", found=shown)
    reason = str(error["ctx"]["error"]) if kind == "value_error" else error["msg"]
    if isinstance(found, dict) and set(found) & {"value", "u", "U", "mpe"} and "type" not in found:
        found = "{" + ", ".join(key if value is None else f"{key}: {value}" for key, value in found.items()) + "}"
    return say("found {found}: {reason}", found=quoted(found), reason=reason) if isinstance(found, str) else reason
