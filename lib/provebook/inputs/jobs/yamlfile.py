"""YAML read as the text that was typed: the schema, not YAML's guesses, decides that 0071 is a serial number."""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from provebook.basis import limits
from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import in_both_languages, in_language, joined, say
from provebook.inputs.sheets.text import decodings

from .keyfile import KeyFile, Keys, quoted_line


class _Builder:
    def __init__(self, file: KeyFile, events: Iterator[Any]) -> None:
        self.file, self.events, self.count = file, events, 0
        self.anchors: dict[str, Any] = {}

    def _admit(self, depth: int, line: int) -> None:
        self.count += 1
        if depth > limits.JOB_NESTING or self.count > limits.JOB_VALUES:
            raise BadInput(
                say(
                    "{name}, line {line}: over the limit of {job_nesting} levels of nesting or {job_values} "
                    "values, aliases expanded",
                    name=self.file.name,
                    line=line,
                    job_nesting=limits.JOB_NESTING,
                    job_values=limits.JOB_VALUES,
                )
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
                raise BadInput(
                    say(
                        "{name}, line {line}: the alias *{anchor} is not defined before it",
                        name=self.file.name,
                        line=line,
                        anchor=event.anchor,
                    )
                )
            return self._copy(self.anchors[event.anchor], len(keys), line)
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            self.file.problems.append(
                say("{name}, line {line}: text that starts with ! needs quotes", name=self.file.name, line=line)
            )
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
        rest = "".join(self.file.text[event.end_mark.line : event.end_mark.line + 1])[event.end_mark.column :]
        if re.match(r" #\d+(?![\d.]| \w)", rest):
            self.file.problems.append(
                self.file.problem(say("' #' starts a comment; if it belongs to the text, use quotes"), *keys)
            )
        if re.search(r"，\s*[a-z_]+：", event.value):
            self.file.problems.append(
                self.file.problem(say("found {found}: part keys with ', ' and ': '", found=quoted(event.value)), *keys)
            )

    def _mapping(self, keys: Keys) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise BadInput(say("{name}, line {line}: a key must be plain text", name=self.file.name, line=line))
            path = (*keys, event.value)
            if event.value in mapping:
                self.file.problems.append(
                    self.file.problem(say("the key is repeated on line {line}", line=line), *path)
                )
            self.file.lines[path] = line
            mapping[event.value] = self.node(next(self.events), path)
        merged = mapping.get("<<")
        for inherited in merged if isinstance(merged, list) else [merged]:
            if isinstance(inherited, dict):
                mapping = {key: value for key, value in (inherited | mapping).items() if key != "<<"}
        return mapping


def read_yaml(name: str, content: bytes) -> KeyFile:
    texts = decodings(content)
    if not texts:
        raise BadInput(say("{name}: not a text file in UTF-8, UTF-16, GB18030 or cp1252", name=name))
    # Word processors and Chinese keyboards indent with spaces that YAML does not know.
    text = re.sub(r"(?m)^[ \u00a0\u3000]+", lambda m: m[0].replace("\u00a0", " ").replace("\u3000", "  "), texts[0])
    text = re.sub(r"(?m)(^ *[\w-]+:)[\u00a0\u3000]", r"\1 ", re.sub(r"(?m)^[ \t]+(?=\r?$)", "", text))
    file = KeyFile(name, text=text.splitlines())
    try:
        events = iter(yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
        builder = _Builder(file, events)
        starts = (event for event in events if isinstance(event, yaml.NodeEvent))
        documents = [node for node in (builder.node(event, ()) for event in starts) if node is not None]
    except yaml.YAMLError as error:
        raise BadInput(_syntax_error(name, text, error)) from None
    if len(documents) > 1 or not all(isinstance(each, dict) for each in documents):
        raise BadInput(
            say(
                "{name}: expected one set of keys, each written as `key: value` with an ASCII colon and a space",
                name=name,
            )
        )
    file.data = documents[0] if documents else {}
    return file


def _syntax_error(name: str, text: str, error: yaml.YAMLError) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return say("{name}: not a YAML text file ({cause})", name=name, cause=str(error).splitlines()[0])
    start = getattr(error, "context_mark", None) or mark
    near = "\n".join(text.splitlines()[max(min(start.line, mark.line - 1), 0) : mark.line + 1])
    hints = {
        "\t": say("indent with spaces, not tabs"),
        "：": say("a key ends in ': ', not '：'"),
        "，": say("inside {{ }} and [ ], part with ', ', not '，'"),
        "\\": say("write a path without double quotes, or with /"),
    }
    # The parser's own words are English, and of little use to a verifier.
    advice = say("check the indentation, colons and brackets")
    cause = in_both_languages(str(getattr(error, "problem", "")), in_language(advice, "zh"))
    suspects = [line for line in near.splitlines() if any(sign in line for sign in hints)]
    offending = suspects[0] if suspects else "".join(text.splitlines()[mark.line : mark.line + 1])
    hint = joined("", ["; " + advice for sign, advice in hints.items() if sign in near])
    return say(
        "{name}, line {line}: not valid YAML: {cause}{hint}", name=name, line=mark.line + 1, cause=cause, hint=hint
    ) + quoted_line(offending)
