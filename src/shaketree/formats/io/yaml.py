"""YAML 1.2 as a document with line numbers. A name such as ``no``, ``on`` or ``007`` stays as typed.

Only the parser's events are used, so nothing is constructed, and nesting and aliases are limited as they arrive.
"""

import json
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import yaml

from shaketree.errors import InputError, Problem
from shaketree.formats.io import limits
from shaketree.formats.io.document import Document, Key
from shaketree.formats.io.text import decode, read_bytes

T = TypeVar("T")

NULLS = ("", "~", "null", "Null", "NULL")
_CORE_TYPES = ("str", "int", "float", "bool", "map", "seq")
_CORE_TAGS = (None, "!", *(f"tag:yaml.org,2002:{name}" for name in _CORE_TYPES))
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_BEYOND_LIBYAML = re.compile(
    r"""
      (?<=[&*]) (?<![^\s\[{,].) (?: [^\s,\[\]{}"'\\:] | :(?=\w) )+  # the name of an anchor, in any script
    | \\\\ | \\u[dD][89a-fA-F][0-9a-fA-F]{2}  # a surrogate as JSON escapes it, unless its backslash is escaped
    | (?<!["'\]}]) : (?=\S)  # a colon that is part of plain text
    | (?<=[^\s:-]) [\u2028\u2029] (?=\S)  # a separator inside text, which YAML 1.1 takes for a line end
    | Zq7x  # the start of a stand-in
    """,
    re.VERBOSE,
)
_STAND_IN = re.compile("Zq7x([0-9a-f]+)_")


def read_yaml(path: Path) -> tuple[Document, list[Problem]]:
    """Return the document and its repeated keys, which are problems that do not stop further checks."""
    return yaml_document(read_bytes(path, limits.DOCUMENT_BYTES), path)


def yaml_document(data: bytes, path: Path) -> tuple[Document, list[Problem]]:
    limits.check_size(len(data), limits.DOCUMENT_BYTES, str(path))
    document = Document(None, str(path), path.parent, files=[path])
    return document, parse_yaml(decode(data, str(path), document.warnings), document)


def parse_yaml(text: str, document: Document) -> list[Problem]:
    """Fill in a document's data and places."""
    root = _parse(text, document.name, lambda _, events: _compose(events, document.name))
    builder = _Builder(document)
    document.data = None if root is None else builder.value(root, ())
    return builder.problems


def _parse(text: str, name: str, consume: Callable[[str, Iterable[Any]], T]) -> T:
    """Pass the parser's events to ``consume``, with the text that their positions refer to.

    libyaml refuses a little of YAML 1.2. A text that it refuses is parsed once more, with a stand-in of plain
    letters and digits for each such part, and the parts are put back in the events.
    """
    refusals = []
    for again in (False, True):
        source = _with_stand_ins(text) if again else text
        try:
            events = iter(_LOADER(source.replace("\xa0", " ")).get_event, None)
            return consume(source, _restored_events(events) if again else events)
        except InputError:
            raise
        except (yaml.YAMLError, ValueError, OverflowError) as error:
            refusals.append(error)
    raise _refusal(refusals[0], text.replace("\xa0", " "), name)


def _with_stand_ins(text: str) -> str:
    text = _BEYOND_LIBYAML.sub(lambda part: f"Zq7x{part[0].encode().hex()}_", text)
    text = re.sub(r"([|>][-+]?\n +)\t", r"\1Zq7x09_", text)  # a tab that begins a block of text
    return re.sub("[\x85\u2028\u2029]", " ", text)


def _restored(text: str, double_quoted: bool = False) -> str:
    def original(stand_in: re.Match[str]) -> str:
        part = bytes.fromhex(stand_in[1]).decode()
        return json.loads(f'"{part}"') if double_quoted and part[0] == "\\" else part

    return _STAND_IN.sub(original, text)


def _restored_events(events: Iterable[Any]) -> Iterator[Any]:
    for event in events:
        for field in ("anchor", "tag", "value"):
            if text := getattr(event, field, None):
                setattr(event, field, _restored(text, getattr(event, "style", "") == '"'))
        yield event


def _refusal(error: Exception, text: str, name: str) -> InputError:
    cause = str(getattr(error, "problem", None) or getattr(error, "reason", error))
    mark, lines = getattr(error, "problem_mark", None), text.split("\n")
    before = text.encode()[: getattr(error, "position", 0)]
    line = min(mark.line, len(lines) - 1) if mark else before.count(b"\n")
    if "nesting" in cause:  # libyaml reads ahead, and may meet its own limit before any event shows ours
        return limits.too_deep(f"{name}:{line + 1}")
    if "escape" in cause or "hexdecimal" in cause:
        cure = "In double quotes a backslash starts an escape: write a path in single quotes, or with forward slashes."
    elif re.match(r" *\t", lines[line]):
        cure = "This line is indented with a tab. Use spaces."
    elif lines[line].startswith("```"):
        cure = "Remove the lines of backticks around the model."
    elif not mark:
        cure = "Remove the invisible character on this line."
    else:
        cure = (
            "Check the indentation and the brackets here and on the line before, "
            "and put quotes around text that holds ': ' or begins with a symbol."
        )
    return InputError(f"this is not valid YAML: {cause}. {cure}", f"{name}:{line + 1}")


@dataclass(slots=True)
class _Node:
    kind: str
    value: Any
    """A scalar's text; a list's items; or a mapping's keys and values in turn."""
    line: int
    null: bool = False
    size: int = 1
    """The size and the height both count every alias as expanded."""
    height: int = 0


def _compose(events: Iterable[Any], name: str) -> _Node | None:
    stream = _Node("Sequence", [], 1)
    stack: list[tuple[_Node, str | None]] = [(stream, None)]
    anchors: dict[str, _Node] = {}
    values = 0
    for event in events:
        kind, line = type(event).__name__, event.start_mark.line + 1
        if getattr(event, "tag", None) not in _CORE_TAGS:
            raise InputError(
                f"the tag '{event.tag}' is not read. Remove it, or quote the text.", f"{name}:{line}"
            )
        if kind == "ScalarEvent":
            node, anchor = _scalar(event, line), event.anchor
            values += node.size
        elif kind in ("MappingStartEvent", "SequenceStartEvent"):
            stack.append((_Node(kind.removesuffix("StartEvent"), [], line), event.anchor))
            anchors.pop(event.anchor, None)
            if len(stack) > limits.NESTING + 1:
                raise limits.too_deep(f"{name}:{line}")
            continue
        elif kind in ("MappingEndEvent", "SequenceEndEvent"):
            node, anchor = stack.pop()
            values += 1
        elif kind == "AliasEvent":
            if event.anchor not in anchors:
                fault = f"the alias '*{event.anchor}' is not defined above, or refers to itself"
                raise InputError(f"{fault}. Define it first, or quote the text.", f"{name}:{line}")
            node, anchor = anchors[event.anchor], None
            values += node.size
            if len(stack) + node.height > limits.NESTING + 1:
                raise limits.too_deep(f"{name}:{line}")
        else:
            continue
        if values > limits.DOCUMENT_VALUES:
            fault = f"with its aliases expanded, this holds more than {limits.DOCUMENT_VALUES:,} values"
            raise InputError(f"{fault}, which is the limit. Split it.", f"{name}:{line}")
        if anchor:
            anchors[anchor] = node
        parent = stack[-1][0]
        parent.value.append(node)
        parent.size += node.size
        if node.height >= parent.height:
            parent.height = node.height + 1
    roots = [node for node in stream.value if not node.null]
    if len(roots) > 1:
        raise InputError(
            "a second document starts here. Remove the '---' above it.", f"{name}:{roots[1].line}"
        )
    return roots[0] if roots else None


def _scalar(event: Any, line: int) -> _Node:
    text = event.value
    if not text.isascii():  # JSON writes a rare character as a pair of surrogates
        joined = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        text = unicodedata.normalize("NFC", joined)
    null = text in NULLS and not event.style and not event.tag
    return _Node("Scalar", text, line, null, 1 + len(text) // 100)


class _Builder:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.problems: list[Problem] = []

    def _place(self, node: _Node) -> str:
        return f"{self.document.name}:{node.line}"

    def value(self, node: _Node, key: Key) -> Any:
        places = self.document.places
        if key not in places:
            places[key] = self._place(node)
        if node.kind == "Scalar":
            return None if node.null else node.value
        if node.kind == "Sequence":
            return [self.value(item, (*key, index)) for index, item in enumerate(node.value)]
        result = {}
        for name, (name_node, item) in self._pairs(node).items():
            places[(*key, name)] = self._place(name_node)
            result[name] = self.value(item, (*key, name))
        return result

    def _pairs(self, node: _Node) -> dict[str, tuple[_Node, _Node]]:
        """A mapping's entries, with those that ``<<`` merges in."""
        if node.kind != "Mapping":
            raise InputError("'<<' merges a mapping: write '<<: *name'.", self._place(node))
        own: dict[str, tuple[_Node, _Node]] = {}
        for name, item in zip(node.value[::2], node.value[1::2], strict=True):
            if name.kind != "Scalar":
                raise InputError("a key must be plain text. Put quotes around it.", self._place(name))
            if name.value in own:
                first = own[name.value][0].line
                message = f"'{name.value}' is defined twice, first on line {first}. Rename or remove one."
                self.problems.append(Problem(message, self._place(name)))
            own.setdefault(name.value, (name, item))
        if merge := own.pop("<<", None):
            merged: dict[str, tuple[_Node, _Node]] = {}
            for source in merge[1].value if merge[1].kind == "Sequence" else [merge[1]]:
                for name, pair in self._pairs(source).items():
                    merged.setdefault(name, pair)
            own = merged | own
        return own


def add_comments(document: Document, text: str) -> None:
    """Enter the file's comments in its notes, each under the first value on its line or below it."""
    source, events = _parse(text, document.name, lambda source, events: (source, list(events)))
    lines = source.split("\n")
    for event in (event for event in events if isinstance(event, yaml.ScalarEvent)):
        start, end = event.start_mark, event.end_mark
        for line in range(start.line + (event.style in ("|", ">")), min(end.line + 1, len(lines))):
            low = start.column if line == start.line else 0
            high = end.column if line == end.line else len(lines[line])
            lines[line] = lines[line][:low] + "x" * (high - low) + lines[line][high:]
    keys: dict[int, Key] = {}
    for key, place in document.places.items():
        if key:
            keys.setdefault(int(place.rpartition(":")[2]), key)
    numbers = sorted(keys)
    for number, masked in enumerate(lines, 1):
        if numbers and (comment := re.search(r"(?:^|\s)#+(.*\S)", masked)):
            key = keys[numbers[min(bisect_left(numbers, number), len(numbers) - 1)]]
            note = comment[1] if source == text else _restored(comment[1])
            document.notes[key] = f"{document.notes.get(key, '')}\n{note.strip()}".strip()
