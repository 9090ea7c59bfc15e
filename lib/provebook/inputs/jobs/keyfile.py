"""This module holds the keys of a job, set-up or register file with their lines, so that an error can name its line."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import located, say
from provebook.basis.places import Place
from provebook.inputs.sheets.text import UNPRINTABLE

Keys = tuple[str | int, ...]  # This is the path to a value, such as ("equipment", "tank", "volume").
Model = TypeVar("Model", bound=BaseModel)
_LONGEST_QUOTE = 160  # characters


def dotted(keys: Keys) -> str:
    """Return a path of keys as one text, such as `equipment.tank.volume`."""
    return ".".join(map(str, keys))


def under_new_name(by_keys: dict[Keys, Any], old: str, new: str) -> dict[Keys, Any]:
    """Return a mapping in which the keys that started with `old` start with `new`."""
    renamed = {}
    for keys, value in by_keys.items():
        if keys and keys[0] == old:
            keys = (new, *keys[1:])
        renamed[keys] = value
    return renamed


@dataclass
class KeyFile:
    """The keys of one file, and where each of them was written.

    Parameters
    ----------
    name
        The file's path, as messages name it.
    data
        The keys and their values, which are not yet validated.
    lines
        The line of each key that the file states, from 1.
    problems
        The problems that were found so far. They are kept, to be reported together with those of the schema.
    text
        The file's text, as a list of lines.
    included
        The other files that supplied keys, each under the path of the block that it supplied them to.
    set_up
        The set-up that supplied the keys that this file leaves out.
    """

    name: str
    data: dict[str, Any] = field(default_factory=dict)
    lines: dict[Keys, int] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    text: list[str] = field(default_factory=list)
    included: dict[Keys, "KeyFile"] = field(default_factory=dict)
    set_up: "KeyFile | None" = None

    def rename(self, old: str, new: str) -> None:
        """Give one of the top keys another name."""
        self.data = {new if key == old else key: value for key, value in self.data.items()}
        self.lines = under_new_name(self.lines, old, new)

    def line_text(self, line: int) -> str:
        """Return the text of a line, counted from 1, or an empty text if the file has no such line."""
        return self.text[line - 1] if 1 <= line <= len(self.text) else ""

    def stated_part(self, keys: Keys) -> Keys:
        """Return the longest start of a path of keys that this file itself states."""
        for length in range(len(keys), 0, -1):
            if keys[:length] in self.lines:
                return keys[:length]
        return ()

    def _file_stating(self, keys: Keys) -> tuple["KeyFile", Keys]:
        """Return the file in which a key was written, and the key's path within that file.

        The file is the one that states most of the path: an included file, the set-up, or else this file.
        """
        depth_here = len(self.stated_part(keys))
        depth_in_set_up = len(self.set_up.stated_part(keys)) if self.set_up else 0
        for length in range(len(keys), 0, -1):
            included = self.included.get(keys[:length])
            if not included or max(depth_here, depth_in_set_up) > length:
                continue
            inner_keys = keys[length:]
            if inner_keys and (inner_keys[0],) in included.lines:
                return included, inner_keys
        if self.set_up and depth_in_set_up > depth_here:
            return self.set_up, keys
        return self, keys

    def _line_of(self, keys: Keys) -> int:
        """Return the line of a key, or else of the nearest block that would hold it, or else 0."""
        return self.lines.get(self.stated_part(keys), 0)

    def place(self, keys: Keys) -> Place:
        """Return where a key stands in this very file."""
        return Place(self.name, line=self._line_of(keys), key=dotted(keys))

    def describe_problem(self, reason: str, keys: Keys) -> str:
        """Return a message about a key of this very file, which quotes the key's line."""
        written = self.line_text(self._line_of(keys))
        if keys not in self.lines and "{" not in written:
            written = ""  # The line only opens the block that lacks the key, so quoting it would not help.
        return located(self.place(keys), reason) + quoted_line(written)

    def where(self, *keys: str | int) -> Place:
        """Return where a key was written, whether in this file, its set-up or an included file."""
        file, keys_in_file = self._file_stating(keys)
        return file.place(keys_in_file)

    def problem(self, reason: str, *keys: str | int) -> str:
        """Return a message about a key, which names the file and the line in which the key was written."""
        file, keys_in_file = self._file_stating(keys)
        return file.describe_problem(reason, keys_in_file)

    def keys_with(self, text: str) -> Iterator[Keys]:
        """Yield the path of each key that has this text in its name or its value, with the outer keys first."""
        queue: list[tuple[Keys, Any]] = [((), self.data)]
        for keys, value in queue:  # The loop adds the members of each block to the queue as it goes.
            is_in_value = isinstance(value, str) and text in value
            is_in_name = bool(keys) and text in str(keys[-1])
            if is_in_value or is_in_name:
                yield keys
            elif isinstance(value, dict | list):
                members = value.items() if isinstance(value, dict) else enumerate(value)
                queue += [((*keys, key), member) for key, member in members]

    def validated(self, model: type[Model], skip: frozenset[Keys] = frozenset()) -> Model:
        """Return the file's content as a typed model, or raise `BadInput` with all its problems.

        `skip` has paths of two keys, such as `("equipment", "tank")`. Errors under these are not reported, because
        they only follow from a problem that is already listed.
        """
        try:
            result = model.model_validate(self.data)
        except ValidationError as error:
            problems = list(self.problems)
            for details in error.errors():
                keys = details["loc"]
                if keys[:2] not in skip:
                    problems.append(self.problem(_explain(details), *keys))
            raise BadInput(*problems) from None
        if self.problems:
            raise BadInput(*self.problems)
        return result


def quoted_line(line: str) -> str:
    """Return the end of a message, which quotes a line without its comment. For a blank line it is empty."""
    without_comment = line.partition("  #")[0].strip()
    shown = UNPRINTABLE.sub("?", without_comment)
    return say("  [the line reads: {line}]", line=shown[:_LONGEST_QUOTE]) if shown else ""


def _explain(error: Any) -> str:
    """Return the reason for one of pydantic's errors, in words for the user."""
    kind = error["type"]
    written = error["input"]
    if kind == "extra_forbidden":
        return say("unknown key{hint}", hint=written)  # `Section` has put a hint in place of the value.
    if kind == "missing":
        return say("is required, and is missing or empty")
    if kind in ("model_type", "dict_type", "list_type"):
        shown = say("nothing") if written is None else quoted(written)
        if kind == "list_type":
            return say("found {found}, expected a list such as [a, b]", found=shown)
        return say("found {found}, expected keys, each written as `key: value`", found=shown)
    reason = str(error["ctx"]["error"]) if kind == "value_error" else error["msg"]
    if _is_quantity_block(written):
        members = [key if value is None else f"{key}: {value}" for key, value in written.items()]
        written = "{" + ", ".join(members) + "}"
    if isinstance(written, str):
        return say("found {found}: {reason}", found=quoted(written), reason=reason)
    return reason


def _is_quantity_block(written: object) -> bool:
    """Tell whether a value is a quantity or an uncertainty that was written as keys."""
    if not isinstance(written, dict) or "type" in written:  # An equipment entry has a `type`, and may have an `mpe`.
        return False
    return any(key in written for key in ("value", "u", "U", "mpe"))
