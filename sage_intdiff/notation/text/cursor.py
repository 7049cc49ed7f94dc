r"""
A text on its way to the grammar, and the place that has been reached in it
"""

from __future__ import annotations

from typing import NoReturn

from ...tokens import Token, parse_error
from ..spelling import Names
from .dialects import LATEX, Dialect
from .differentials import with_derivatives, with_integrals
from .latex import LatexScanner
from .layout import laid_out
from .scanner import scan
from .stream import partners
from .words import respelled


class Cursor:
    """The tokens of one text. The ``doubts`` are the messages about what may have been meant otherwise."""

    def __init__(self, text: str, dialect: Dialect, names: Names) -> None:
        self.text, self.dialect, self.names = text, dialect, names
        self.doubts: list[str] = []
        if dialect is LATEX:
            scanner = LatexScanner(text, names)
            tokens, self.doubts = scanner.tokens(), scanner.doubts
        else:
            tokens = scan(text, dialect)
        tokens = respelled(laid_out(tokens, text, dialect), names, dialect)
        tokens = with_integrals(with_derivatives(tokens, text, names, dialect), names, dialect)
        self.tokens = [*tokens, Token("end", "", len(text))]
        self.partners = partners(self.tokens)
        self.index = 0
        #: The variable of the system, and those of the integrals that are written with a sign.
        self.variables = {*names.variables, *(token.text for token in tokens if token.kind == "integral")} - {
            ""
        }

    @property
    def next(self) -> Token:
        """The token that is to be read."""
        return self.tokens[self.index]

    def ahead(self, count: int) -> Token:
        """Return a token near the next one."""
        return self.tokens[min(self.index + count, len(self.tokens) - 1)]

    def take(self) -> Token:
        """Return the next token, and move on."""
        token = self.next
        self.index += token.kind != "end"
        return token

    def accept(self, *symbols: str) -> str:
        """Move past the next token if it is one of these symbols, and return its text."""
        token = self.next
        return self.take().text if token.kind == "symbol" and token.text in symbols else ""

    def expect(self, *symbols: str) -> None:
        """Move past one of these symbols."""
        if not self.accept(*symbols):
            found = "the text ends" if self.next.kind == "end" else f"found {self.next.text!r}"
            self.fail(f"expected {symbols[0]!r}, but {found}")

    def bracketed(self, offset: int = 0) -> list[Token]:
        """Return the tokens in the brackets that open at the next token, or ``offset`` after it."""
        start = self.index + offset
        return self.tokens[start + 1 : self.partners.get(start, start)]

    def is_spaced(self) -> bool:
        """Tell whether space stands before the next token."""
        before = self.text[max(0, self.next.position - 2) : self.next.position]
        return before[-1:].isspace() or before in (r"\,", r"\;", r"\:") or before.endswith("~")

    def fail(self, cause: str, token: Token | None = None) -> NoReturn:
        """Refuse the text."""
        raise parse_error(cause, self.text, (token or self.next).position)

    def ambiguous(self, cause: str, token: Token | None = None) -> None:
        """Refuse the text, once its names are known."""
        if self.names.final:
            self.fail(cause, token)

    def excerpt(self, first: Token, after: Token) -> str:
        """Return the text from one token up to another, in quotes."""
        return f"'{self.text[first.position : after.position].strip()[:60]}'"
