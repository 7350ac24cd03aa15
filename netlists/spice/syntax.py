"""The text of a SPICE expression as a tree. Nothing is worked out here, and no user's text is ever run."""

import re
from functools import lru_cache

from ...base.errors import InputError
from ...base.text import quoted
from ..circuit import Formula
from .numbers import NUMBER, spice_number

Term = Formula | float

# Two forms that simulators read differently get heads of their own, which only pass their operand on.
POWER_OF_POWER = "a**b**c"
SIGN_BEFORE_POWER = "a*-b**c"
MAX_DEPTH = 100  # of a formula; Python's own limit of recursion must stay out of reach

_TOKEN = re.compile(
    rf"\s*+(?:(?P<sense>(?<!\w)[vViI]\s*+\((?:[^()]|\([^()]*+\))*+\))|(?P<number>{NUMBER})|(?P<name>[^\W\d][\w.]*)"
    r"|(?P<sign>\*\*|[<>=!]=|<>|&&|\|\||[-+*/%^<>?:,(){}'&|!~]))"
)
_SPELLINGS = {"&": "&&", "|": "||", "<>": "!=", "~": "!"}
_CLOSERS = {"(": ")", "{": "}", "'": "'"}
_POWERS = ("**", "^")
_LOOSEST_FIRST = (("||",), ("&&",), ("==", "!=", "<", ">", "<=", ">="), ("+", "-"), ("*", "/", "%"), _POWERS)
_BINDING = {sign: strength for strength, signs in enumerate(_LOOSEST_FIRST, 1) for sign in signs}


class ExpressionError(InputError):
    """An expression cannot be read or worked out. The caller adds the file and line."""


@lru_cache(maxsize=256)
def parse(text: str) -> Term:
    """The tree of an expression. Names are folded to lower case."""
    parser = _Parser(text)
    term = parser.conditional(depth=0)
    if parser.tokens:
        raise parser.confused()
    return term


class _Parser:
    """Precedence climbing over a stack of (kind, word), with the next token on top."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[tuple[str, str]] = []
        position = 0
        end = len(text.rstrip())
        while position < end:
            match = _TOKEN.match(text, position)
            if not match:
                raise self.confused()
            word = match.group().strip()
            self.tokens.append((match.lastgroup or "", _SPELLINGS.get(word, word)))
            position = match.end()
        self.tokens.reverse()

    def confused(self) -> ExpressionError:
        return ExpressionError(f"cannot read {quoted(self.text)} as a number or an expression")

    def next_word(self) -> str:
        return self.tokens[-1][1] if self.tokens else ""

    def take(self, sign: str) -> bool:
        found = self.next_word() == sign
        if found:
            self.tokens.pop()
        return found

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.confused()

    def conditional(self, depth: int) -> Term:
        condition = self.binary(1, depth)
        if not self.take("?"):
            return condition
        if_true = self.conditional(depth + 1)
        self.expect(":")
        if_false = self.conditional(depth + 1)
        return Formula("if", (condition, if_true, if_false))

    def binary(self, least: int, depth: int) -> Term:
        """Operands joined, from the left, by signs that bind at least so strongly."""
        left = self.atom(depth)
        previous = ""
        while _BINDING.get(self.next_word(), 0) >= least:
            sign = self.tokens.pop()[1]
            operands = [left, self.operand_after(sign, depth)]
            while sign == "+" and self.take("+"):  # a long sum stays shallow
                operands.append(self.operand_after(sign, depth))
            left = Formula(sign, tuple(operands))
            if sign in _POWERS and previous in _POWERS:
                left = Formula(POWER_OF_POWER, (left,))
            previous = sign
        return left

    def operand_after(self, sign: str, depth: int) -> Term:
        is_negated = self.next_word() == "-"
        operand = self.binary(_BINDING[sign] + 1, depth + 1)
        if is_negated and _begins_with_negated_power(operand):
            return Formula(SIGN_BEFORE_POWER, (operand,))
        return operand

    def atom(self, depth: int) -> Term:
        if not self.tokens or depth > 2 * (MAX_DEPTH + 1):  # each level of a written formula is a sign and a bracket
            raise self.confused()
        kind, word = self.tokens.pop()
        if kind == "number":
            return self.number(word)
        if kind == "sense":
            return self.sense(word)
        if kind == "name":
            arguments = self.arguments(depth) if self.take("(") else ()
            return Formula(word.lower(), arguments)
        if word in ("+", "-"):
            return Formula(word, (0.0, self.binary(_BINDING["**"], depth + 1)))
        if word == "!":
            return Formula(word, (self.atom(depth + 1),))
        if word not in _CLOSERS:
            raise self.confused()
        inner = self.conditional(depth + 1)
        self.expect(_CLOSERS[word])
        return inner

    def number(self, word: str) -> float:
        value = spice_number(word)
        if value is None:
            raise self.confused()
        return value

    def sense(self, word: str) -> Formula:
        """V(a), V(a,b) or I(name), whose operands are names."""
        head = word[0].lower()
        names = tuple(word[word.index("(") + 1 : -1].replace(",", " ").lower().split())
        most = 2 if head == "v" else 1
        if not 0 < len(names) <= most:
            raise self.confused()
        return Formula(head, names)

    def arguments(self, depth: int) -> tuple[Term, ...]:
        if self.take(")"):
            return ()
        found = [self.conditional(depth + 1)]
        while self.take(","):
            found.append(self.conditional(depth + 1))
        self.expect(")")
        return tuple(found)


def _begins_with_negated_power(term: Term | str) -> bool:
    while isinstance(term, Formula) and term.head in ("*", "/"):
        term = term.operands[0]
    if not isinstance(term, Formula) or term.head != "-":
        return False
    negated = term.operands[1]
    return isinstance(negated, Formula) and negated.head in _POWERS
