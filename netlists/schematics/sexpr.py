"""S-expressions, as KiCad writes them."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ...base.errors import InputError

_TOKEN = re.compile(r'[()]|"(?:[^"\\]++|\\.)*+"|[^\s()"]++|"', re.S)
_ESCAPES = {"n": "\n", "r": "", "t": "\t"}
_MAX_DEPTH = 50  # KiCad's own files go about 9 deep


@dataclass(slots=True)
class Node:
    """A bracketed list: its first word, its other words, and the lists inside it."""

    head: str = ""
    words: list[str] = field(default_factory=list)
    children: list["Node"] = field(default_factory=list)

    def all(self, *heads: str) -> list["Node"]:
        """The lists inside it that begin with one of these words."""
        return [child for child in self.children if child.head in heads]

    def first(self, *heads: str) -> "Node":
        """The first such list, or an empty one."""
        return next((child for child in self.children if child.head in heads), Node())

    def word(self, index: int = 0) -> str:
        """One of its words, or nothing."""
        return self.words[index] if index < len(self.words) else ""


def parse_sexpr(text: str, file: Path) -> Node:
    """The first list in the text."""
    outside = Node("file")
    opened = [outside]
    for match in _TOKEN.finditer(text):
        token = match[0]
        current = opened[-1]
        if token == "(":
            current.children.append(Node())
            opened.append(current.children[-1])
            if len(opened) > _MAX_DEPTH:
                raise _damaged(f"brackets are nested more than {_MAX_DEPTH} deep", text, match.start(), file)
        elif token == ")":
            if current is outside:
                raise _damaged("a bracket closes that was never opened", text, match.start(), file)
            opened.pop()
        elif token == '"':
            raise _damaged("a quotation is never closed", text, match.start(), file)
        elif token[0] == '"':
            current.words.append(_unquoted(token))
        elif current.head:
            current.words.append(token)
        else:
            current.head = token
    if len(opened) > 1:
        raise _damaged("the file ends too soon", text, len(text), file)
    return outside.children[0] if outside.children else Node()


def _unquoted(token: str) -> str:
    if "\\" not in token:
        return token[1:-1]
    return re.sub(r"(?s)\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), token[1:-1])


def _damaged(what: str, text: str, position: int, file: Path) -> InputError:
    line = text.count("\n", 0, position) + 1
    return InputError(f"{file}:{line}: {what}, so the file is damaged; save it again in KiCad")
