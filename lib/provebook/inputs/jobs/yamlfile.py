"""This module reads YAML, and keeps every value as the text that was typed.

So the schema decides that 0071 is a serial number, where YAML would guess that it is a number.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from provebook.basis import limits
from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import in_both_languages, in_language, joined, say
from provebook.inputs.sheets.text import decodings

from .keyfile import KeyFile, Keys, quoted_line

_NULL_WORDS = ("", "~", "null")
_TEXT_TAG = "tag:yaml.org,2002:str"
# This matches the ` #3` of `name: tank #3`, which YAML drops as a comment. It does not match ` #3 is spare`.
_NUMBER_TAKEN_AS_COMMENT = re.compile(r" #\d+(?![\d.]| \w)")
# In a line that YAML refuses, each of these matches a text that lacks its quotes. Its group is the sign at fault.
_TEXTS_WITHOUT_QUOTES = (
    re.compile(r"(?::|^ *-) +([*&@%!`,\]}]|[-?](?= |$)|[|>](?![-+]?\s*$))"),  # `model: @home`
    re.compile(r"(?::|^ *-) +([\[{])[^][{}:,，]*[]}] *[^\s,#\]}]"),  # `certificate: [2024]国量标证字第025号`
    re.compile(r"\{.*: +[^][{},'\"\s][^][{},:]*([\[{])"),  # `{certificate: 国量标证字[2024]第025号}`
    re.compile(r": +(['\"])[^'\"]*\1 *[^\s,#\]}']"),  # `customer: "东方"公司`
    re.compile(r"^[\s-]*[\w.-]+: +[^][{}'\"\s#][^#]*(:)(?: |$)"),  # `remarks: note: none`
)
_LONGEST_LINE_SEARCHED = 500  # characters
# This matches the `>5` of `remarks: >5`, which YAML takes for the start of an empty paragraph.
_NUMBER_TAKEN_AS_INDENTATION = re.compile(r"[>|][-+]?\d")
# This matches a second key that was typed with a Chinese comma and colon, as in `value: 5 mm，mpe：0.1 mm`.
_KEY_AFTER_CHINESE_COMMA = re.compile(r"，\s*[a-z_]+：")

# U+00A0 is the no-break space, and U+3000 is the full-width space.
_INDENTATION = re.compile(r"(?m)^[ \u00a0\u3000]+")
_SPACES_ON_BLANK_LINE = re.compile(r"(?m)^[ \t]+(?=\r?$)")
_ODD_SPACE_AFTER_KEY = re.compile(r"(?m)(^ *[\w-]+:)[\u00a0\u3000]")


class _Builder:
    """A builder of dicts, lists and texts from the parser's events. It notes lines and problems in the `KeyFile`."""

    def __init__(self, file: KeyFile, events: Iterator[Any]) -> None:
        self.file = file
        self.events = events
        self.value_count = 0
        self.anchors: dict[str, Any] = {}
        self.unused_anchors: dict[str, int] = {}  # This has the line of each anchor on a text that no alias has named.

    def _count_value(self, depth: int, line: int) -> None:
        """Count one more value, and raise `BadInput` if the file has too many or nests them too deeply."""
        self.value_count += 1
        if depth > limits.JOB_NESTING or self.value_count > limits.JOB_VALUES:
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
        """Return a copy of the value that an alias names. Every part of the copy counts towards the limits."""
        self._count_value(depth, line)
        if isinstance(value, dict):
            return {key: self._copy(member, depth + 1, line) for key, member in value.items()}
        if isinstance(value, list):
            return [self._copy(member, depth + 1, line) for member in value]
        return value

    def read_value(self, event: Any, keys: Keys) -> Any:
        """Return the value that starts with this event, and that stands under this path of keys."""
        line = event.start_mark.line + 1
        self._count_value(len(keys), line)
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                undefined = say(
                    "{name}, line {line}: the alias *{anchor} is not defined before it",
                    name=self.file.name,
                    line=line,
                    anchor=event.anchor,
                )
                raise BadInput(undefined, _needs_quotes(self.file, line, "*"))
            self.unused_anchors.pop(event.anchor, None)
            return self._copy(self.anchors[event.anchor], len(keys), line)
        if event.tag not in (None, _TEXT_TAG):
            self.file.problems.append(
                say("{name}, line {line}: text that starts with ! needs quotes", name=self.file.name, line=line)
            )
        if isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in _NULL_WORDS  # A text in quotes has a style.
            value = None if is_null else event.value
            self._check_plain_text(event, keys)
            if event.anchor:
                self.unused_anchors[event.anchor] = line
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._read_list(keys)
        else:
            value = self._read_mapping(keys)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def _add_problem(self, reason: str, keys: Keys) -> None:
        self.file.problems.append(self.file.problem(reason, *keys))

    def _check_plain_text(self, event: Any, keys: Keys) -> None:
        """Report the ways in which a text without quotes is valid YAML but is not what the typist meant."""
        line = event.start_mark.line + 1
        written = self.file.line_text(line)[event.start_mark.column :]
        if not event.value and _NUMBER_TAKEN_AS_INDENTATION.match(written):
            self.file.problems.append(_needs_quotes(self.file, line, written[0]))
        if event.style:
            return
        rest_of_line = self.file.line_text(event.end_mark.line + 1)[event.end_mark.column :]
        if _NUMBER_TAKEN_AS_COMMENT.match(rest_of_line):
            self._add_problem(say("' #' starts a comment; if it belongs to the text, use quotes"), keys)
        if _KEY_AFTER_CHINESE_COMMA.search(event.value):
            self._add_problem(say("found {found}: part keys with ', ' and ': '", found=quoted(event.value)), keys)

    def _read_list(self, keys: Keys) -> list[Any]:
        members: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.SequenceEndEvent):
                break
            members.append(self.read_value(event, (*keys, len(members))))
        return members

    def _read_mapping(self, keys: Keys) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self.events:
            if isinstance(event, yaml.MappingEndEvent):
                break
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise BadInput(say("{name}, line {line}: a key must be plain text", name=self.file.name, line=line))
            path = (*keys, event.value)
            if event.value in mapping:
                self._add_problem(say("the key is repeated on line {line}", line=line), path)
            self.file.lines[path] = line
            mapping[event.value] = self.read_value(next(self.events), path)
        return _with_inherited_keys(mapping)


def _needs_quotes(file: KeyFile, line: int, sign: str) -> str:
    """Return the message for a text in which YAML gives this sign a meaning of its own."""
    message = say(
        "{name}, line {line}: text with {sign} needs quotation marks around it, as in '[2024] No. 25'",
        name=file.name,
        line=line,
        sign=sign,
    )
    return message + quoted_line(file.line_text(line))


def _with_inherited_keys(mapping: dict[str, Any]) -> dict[str, Any]:
    """Return a mapping with the keys that it inherits through YAML's merge key, `<<`. Its own keys win."""
    merged = mapping.get("<<")
    parents = merged if isinstance(merged, list) else [merged]
    for parent in parents:
        if isinstance(parent, dict):
            mapping = parent | mapping
            mapping.pop("<<", None)
    return mapping


def _with_plain_spaces(text: str) -> str:
    """Return a text without the spaces that word processors and Chinese keyboards type, and that YAML does not know."""

    def plain_indentation(match: re.Match[str]) -> str:
        return match[0].replace("\u00a0", " ").replace("\u3000", "  ")

    text = _INDENTATION.sub(plain_indentation, text)
    text = _SPACES_ON_BLANK_LINE.sub("", text)
    return _ODD_SPACE_AFTER_KEY.sub(r"\1 ", text)


def read_yaml(name: str, content: bytes) -> KeyFile:
    """Return the keys of a YAML file. `name` is what messages call the file.

    A file that cannot be parsed raises `BadInput`. Lesser problems are listed in the result's `problems`.
    """
    texts = decodings(content)
    if not texts:
        raise BadInput(say("{name}: not a text file in UTF-8, UTF-16, GB18030 or cp1252", name=name))
    text = _with_plain_spaces(texts[0])
    file = KeyFile(name, text=text.splitlines())
    documents = []
    try:
        events = iter(yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
        builder = _Builder(file, events)
        for event in events:  # The builder takes the events within a document, so only each one's first is met here.
            if isinstance(event, yaml.NodeEvent):
                document = builder.read_value(event, ())
                if document is not None:
                    documents.append(document)
    except yaml.YAMLError as error:
        raise BadInput(_syntax_error(file, error)) from None
    # YAML would drop the `&A` of `model: &A 100` without a word.
    file.problems += [_needs_quotes(file, line, "&") for line in builder.unused_anchors.values()]
    if len(documents) > 1 or not all(isinstance(document, dict) for document in documents):
        raise BadInput(
            say(
                "{name}: expected one set of keys, each written as `key: value` with an ASCII colon and a space",
                name=name,
            )
        )
    file.data = documents[0] if documents else {}
    return file


def _syntax_error(file: KeyFile, error: yaml.YAMLError) -> str:
    """Return the message for a YAML syntax error, with a hint for each likely cause in the lines near it."""
    name = file.name
    lines = file.text
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return say("{name}: not a YAML text file ({cause})", name=name, cause=str(error).splitlines()[0])
    marked_line = file.line_text(mark.line + 1)
    for pattern in _TEXTS_WITHOUT_QUOTES:
        if match := pattern.search(marked_line[:_LONGEST_LINE_SEARCHED]):
            return _needs_quotes(file, mark.line + 1, match[1])
    context_mark = getattr(error, "context_mark", None) or mark
    # The cause may lie anywhere from the start of the block that was being parsed, and at least one line earlier.
    first_line = max(min(context_mark.line, mark.line - 1), 0)
    nearby_text = "\n".join(lines[first_line : mark.line + 1])
    hints = {
        "\t": say("indent with spaces, not tabs"),
        "：": say("a key ends in ': ', not '：'"),
        "，": say("inside {{ }} and [ ], part with ', ', not '，'"),
        "\\": say("write a path without double quotes, or with /"),
    }
    # The parser's own words are English, and of little use to a verifier.
    general_advice = say("check the indentation, colons and brackets")
    cause = in_both_languages(str(getattr(error, "problem", "")), in_language(general_advice, "zh"))
    hint = joined("", ["; " + advice for sign, advice in hints.items() if sign in nearby_text])
    message = say(
        "{name}, line {line}: not valid YAML: {cause}{hint}", name=name, line=mark.line + 1, cause=cause, hint=hint
    )
    for line in nearby_text.splitlines():
        if any(sign in line for sign in hints):
            return message + quoted_line(line)
    return message + quoted_line(marked_line)
