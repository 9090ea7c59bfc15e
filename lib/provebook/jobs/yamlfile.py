"""YAML read as the text that was typed: the schema, not YAML's guesses, decides that 0071 is a serial number."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from ..basis import limits
from ..basis.errors import BadInput, quoted
from ..sheets.text import decodings

Keys = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


@dataclass
class YamlFile:
    name: str
    data: dict[str, Any] = field(default_factory=dict)
    lines: dict[Keys, int] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)  # kept, to be told together with the schema's
    included: dict[Keys, "YamlFile"] = field(default_factory=dict)

    def where(self, *keys: str | int) -> str:
        for length in range(len(keys), 0, -1):
            other = self.included.get(keys[:length])
            if other and keys[: length + 1] not in self.lines and keys[length : length + 1] in other.lines:
                return other.where(*keys[length:])
        line = next((self.lines[keys[:n]] for n in range(len(keys), 0, -1) if keys[:n] in self.lines), None)
        return f"{self.name}{f', line {line}' if line else ''}{': ' if keys else ''}{'.'.join(map(str, keys))}"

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
            raise BadInput(*self.problems, *(f"{self.where(*e['loc'])}: {_explain(e)}" for e in found)) from None
        if self.problems:
            raise BadInput(*self.problems)
        return result


def _explain(error: Any) -> str:
    kind, found = error["type"], error["input"]
    if kind == "extra_forbidden":
        return f"unknown key{found}"
    if kind == "missing":
        return "is required, and is missing or empty"
    if kind in ("model_type", "dict_type", "list_type"):
        wanted = "a list such as [a, b]" if kind == "list_type" else "keys, each written as `key: value`"
        return f"found {'nothing' if found is None else quoted(found)}, expected {wanted}"
    reason = error["msg"].removeprefix("Value error, ")
    if isinstance(found, dict) and set(found) & {"value", "u", "U", "mpe"} and "type" not in found:
        found = "{" + ", ".join(key if value is None else f"{key}: {value}" for key, value in found.items()) + "}"
    return f"found {quoted(found)}: {reason}" if isinstance(found, str) else reason


class _Builder:
    def __init__(self, file: YamlFile, events: Iterator[Any], text: str) -> None:
        self.source = text.splitlines()
        self.file, self.events, self.count = file, events, 0
        self.anchors: dict[str, Any] = {}

    def _admit(self, depth: int, line: int) -> None:
        self.count += 1
        if depth > limits.JOB_NESTING or self.count > limits.JOB_VALUES:
            raise BadInput(
                f"{self.file.name}, line {line}: over the limit of {limits.JOB_NESTING} levels of nesting "
                f"or {limits.JOB_VALUES} values, aliases expanded"
            )

    def _copy(self, value: Any, depth: int, line: int) -> Any:
        self._admit(depth, line)
        if isinstance(value, dict):
            return {key: self._copy(each, depth + 1, line) for key, each in value.items()}
        return [self._copy(each, depth + 1, line) for each in value] if isinstance(value, list) else value

    def node(self, event: Any, keys: Keys) -> Any:
        line = event.start_mark.line + 1
        self._admit(len(keys), line)
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise BadInput(f"{self.file.name}, line {line}: the alias *{event.anchor} is not defined before it")
            return self._copy(self.anchors[event.anchor], len(keys), line)
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            self.file.problems.append(f"{self.file.name}, line {line}: text that starts with ! needs quotes")
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in ("", "~", "null") else event.value
            self._check_plain_text(event, keys)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(member := next(self.events), yaml.SequenceEndEvent):
                value.append(self.node(member, (*keys, len(value))))
        else:
            value = self._mapping(keys)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def _check_plain_text(self, event: Any, keys: Keys) -> None:
        """Two ways in which valid YAML is not what the typist meant."""
        if event.style or not event.value:
            return
        rest = "".join(self.source[event.end_mark.line : event.end_mark.line + 1])[event.end_mark.column :]
        if re.match(r" #\d+(?![\d.]| \w)", rest):
            self.file.problems.append(
                f"{self.file.where(*keys)}: ' #' starts a comment; if it belongs to the text, use quotes"
            )
        if re.search(r"，\s*[a-z_]+：", event.value):
            self.file.problems.append(
                f"{self.file.where(*keys)}: found {quoted(event.value)}: part keys with ', ' and ': '"
            )

    def _mapping(self, keys: Keys) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise BadInput(f"{self.file.name}, line {line}: a key must be plain text")
            path = (*keys, event.value)
            if event.value in mapping:
                self.file.problems.append(f"{self.file.where(*path)}: the key is repeated on line {line}")
            self.file.lines[path] = line
            mapping[event.value] = self.node(next(self.events), path)
        merged = mapping.get("<<")
        for inherited in merged if isinstance(merged, list) else [merged]:
            if isinstance(inherited, dict):
                mapping = {key: value for key, value in (inherited | mapping).items() if key != "<<"}
        return mapping


def read_yaml(name: str, content: bytes) -> YamlFile:
    texts = decodings(content)
    if not texts:
        raise BadInput(f"{name}: not a text file in UTF-8, UTF-16, GB18030 or cp1252")
    # Word processors and Chinese keyboards indent with spaces that YAML does not know.
    text = re.sub(r"(?m)^[ \u00a0\u3000]+", lambda m: m[0].replace("\u00a0", " ").replace("\u3000", "  "), texts[0])
    text = re.sub(r"(?m)(^ *[\w-]+:)[\u00a0\u3000]", r"\1 ", re.sub(r"(?m)^[ \t]+(?=\r?$)", "", text))
    file = YamlFile(name)
    try:
        events = iter(yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
        builder = _Builder(file, events, text)
        starts = (event for event in events if isinstance(event, yaml.NodeEvent))
        documents = [node for node in (builder.node(event, ()) for event in starts) if node is not None]
    except yaml.YAMLError as error:
        raise BadInput(_syntax_error(name, text, error)) from None
    if len(documents) > 1 or not all(isinstance(each, dict) for each in documents):
        raise BadInput(
            f"{name}: expected one set of keys, each written as `key: value` with an ASCII colon and a space"
        )
    file.data = documents[0] if documents else {}
    return file


def _syntax_error(name: str, text: str, error: yaml.YAMLError) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return f"{name}: not a YAML text file ({str(error).splitlines()[0]})"
    start = getattr(error, "context_mark", None) or mark
    near = "\n".join(text.splitlines()[max(min(start.line, mark.line - 1), 0) : mark.line + 1])
    hints = {
        "\t": "indent with spaces, not tabs",
        "：": "a key ends in ': ', not '：'",
        "，": "inside { } and [ ], part with ', ', not '，'",
        "\\": "write a path without double quotes, or with /",
    }
    hint = "".join(f"; {text}" for sign, text in hints.items() if sign in near)
    return f"{name}, line {mark.line + 1}: not valid YAML: {getattr(error, 'problem', '')}{hint}"
