r"""
Tokens of LaTeX

Commands become the tokens of plain text: ``\frac{a}{b}`` is ``{{a}/{b}}``. The style of a name is ``letter``
if it cannot be a function of Sage's, and ``verbatim`` if ``\mathit`` shields it from every other meaning.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from typing import NoReturn

from ...limits import check_limit
from ...tokens import Token, parse_error, with_plain_breaks
from ..functions import PREFIXES, builtin_name, foreign_name
from ..spelling import GREEK, GREEK_NAMES, Names
from . import commands
from .scanner import character_tokens
from .stream import is_name, partners

_PIECE = re.compile(
    r"\\[a-zA-Z]+|\\.|\$\$?|[0-9]+(?:(?:\.|\{,\})[0-9]+)?|\.[0-9]+|[a-zA-Z]+|[<>:=]=|.", re.DOTALL
)
_BLANK = re.compile(r"(?:[^\S\n]|[\ufeff\u200b\u2060\u200e\u200f]|%[^\n]*)*")
_OPENING = re.compile(r"(?<!\\)(?:\$|\\\[|\\\(|\\begin\b)")
_WORDS = (*PREFIXES, "ln", "pi", *(name for name in GREEK_NAMES if len(name) > 2))


class LatexScanner:
    """Scans one text. Its ``doubts`` are about what may have been meant otherwise."""

    def __init__(self, text: str, names: Names) -> None:
        self._text, self._at, self._depth = with_plain_breaks(text), 0, 0
        self._out: list[Token] = []
        self._spaced = False
        self.doubts: list[str] = []
        known = {name for name in names.declared() if name.isalpha() and name not in GREEK_NAMES}
        self._word = re.compile("|".join([*sorted({*_WORDS, *known}, key=len, reverse=True), "."]))

    def tokens(self) -> list[Token]:
        """Return the tokens of the text."""
        self._prose()
        self._until("")
        return self._out

    def _fail(self, cause: str, position: int | None = None) -> NoReturn:
        raise parse_error(cause, self._text, self._at if position is None else position)

    def _peek(self, lines: bool = True) -> str:
        """Skip blanks, and return the next piece of the source."""
        while True:
            self._at = _BLANK.match(self._text, self._at).end()  # type: ignore[union-attr]
            match = _PIECE.match(self._text, self._at)
            if not (lines and match and match[0] == "\n"):
                return match[0] if match else ""
            self._at += 1

    def _take(self, *wanted: str) -> str:
        piece = self._peek()
        if wanted and piece not in wanted:
            self._fail(f"expected {wanted[0]}, but " + (f"found {piece}" if piece else "the text ends"))
        self._at += len(piece)
        return piece

    def _emit(self, symbols: str, position: int) -> None:
        self._out += [Token("symbol", symbol, position) for symbol in symbols.split()]

    def _until(self, *ends: str) -> None:
        """Scan up to one of the ``ends``, which is left to be taken."""
        while (piece := self._peek(lines=False)) not in ends:
            if piece in ("", "}", r"\right", r"\end"):
                self._fail(f"expected {ends[0]}" if ends[0] else f"unexpected {piece}")
            self._step(piece)

    def _step(self, piece: str) -> None:
        """Scan one piece, with its arguments."""
        check_limit("nesting", self._depth, "the depth of nesting")
        self._depth += 1
        start, count, spaced = self._at, len(self._out), self._spaced
        self._spaced = False
        if piece.isascii() and piece.isalpha():
            self._letters(piece)
        else:
            self._at += len(piece)
            self._command(piece[1:], start) if len(piece) > 1 and piece[0] == "\\" else self._sign(
                piece, start
            )
        # Space before a bracket tells a product from an argument: ``a \, (b + c)``, and Sage's ``a {(b + c)}``.
        spaced = spaced or piece == "{" and self._text[start - 1].isspace()
        if spaced and self._out[count:] and self._out[count].text == "(":
            self._out[count] = self._out[count]._replace(style="spaced")
        self._depth -= 1

    def _sign(self, piece: str, start: int) -> None:
        if piece[-1] in "0123456789":
            if re.match(r"e[-+]?\d", self._text[self._at : self._at + 3]):
                self._fail(r"this 'e' is ambiguous; write \cdot 10^{...} or \cdot e")
            self._out.append(Token("number", piece.replace("{,}", "."), start))
        elif piece == "{":
            self._bare_group(start)
        elif piece in "^_":
            self._superscript(start) if piece == "^" else self._subscript(start)
        elif piece in ("$", "$$"):
            self._delimited(piece, start)
        elif piece in "\n&":
            self._out.append(Token("break", "", start, piece.strip()))
        elif piece == "~":
            self._spaced = True
        elif piece.isalpha() and unicodedata.category(piece) != "Lm":
            letter = unicodedata.normalize("NFKC", piece)
            self._out.append(Token("name", GREEK.get(letter, letter), start, "letter"))
        else:
            self._out += character_tokens(piece, self._text, start)

    def _letters(self, run: str) -> None:
        """Scan letters, which are factors unless they spell a known name."""
        words = self._word.findall(run)
        if run in commands.CONNECTIVES and len(run) > 2 and len(words) > 1:
            words = []
            self._connectives(run, self._at)
        elif len(words) > 3 and re.fullmatch("[A-Za-z][a-z]*[aiou][a-z]+", run):
            self.doubts.append(rf"{run!r} is read as {'*'.join(words)}; write \mathit{{{run}}} for one name")
        position, self._at = self._at, self._at + len(run)
        for word in words:
            self._out.append(Token("name", word, position, "" if word in (*PREFIXES, "ln") else "letter"))
            position += len(word)

    def _argument(self) -> list[Token]:
        """Return the tokens of a group in braces, or of one character or command."""
        count, piece = len(self._out), self._peek()
        if piece == "{":
            self._group()
        elif piece in ("", "}", "^", "_", "&", "$", "$$", r"\right", r"\end"):
            self._fail("an argument is missing")
        elif piece[0].isascii() and piece[0].isalnum():
            self._out.append(Token("name" if piece[0].isalpha() else "number", piece[0], self._at, "letter"))
            self._at += 1
        else:
            self._step(piece)
        found = [token for token in self._out[count:] if token.kind != "break"]
        del self._out[count:]
        return found

    def _group(self, opened: bool = False) -> bool:
        r"""Scan what is in braces, and tell whether it was a fraction with ``\over``."""
        start, count = self._at, len(self._out)
        self._at += not opened
        self._until("}", r"\over")
        if self._take() == "}":
            return False
        middle = len(self._out)
        self._until("}")
        self._take()
        self._out[count:] = _fraction(self._out[count:middle], self._out[middle:], start)
        return True

    def _bare_group(self, start: int) -> None:
        """Scan braces that belong to no command. They do not show, and mostly mean nothing."""
        count = len(self._out)
        before = self._out[-1] if count else Token("end", "", 0)
        if self._group(opened=True):
            return
        inside = self._out[count:]
        is_argument = before.text == "/" or is_name(before) and not before.style or before.style == "script"
        after_function = any(
            is_name(token) and not token.style for token in self._out[max(0, count - 5) : count]
        )
        is_base = len(inside) > 1 and self._text.startswith("^", self._at) and inside[0].text != "d"
        is_sum = any(token.text in ("+", "-") for token in inside)
        needed = is_base or is_argument and (before.style != "script" or after_function and is_sum)
        if needed and inside and partners(inside).get(0) != len(inside) - 1:
            self._out[count:] = _braced(inside, start)

    def _script(self) -> list[Token]:
        if re.match(r"\d\.?\d", self._peek()):
            self._fail("only one digit is raised or lowered here; put the script in braces")
        return self._argument()

    def _superscript(self, start: int) -> None:
        base, digit = self._out[-1].text if self._out else "", self._peek().isdigit()
        script = self._script()
        if script and all(token.text == "'" for token in script):
            self._out += script
            return
        if [token.text for token in script] == ["-"] and re.match(r"\w", self._text[self._at : self._at + 1]):
            self._fail("only the sign is raised here; put the exponent in braces")
        if base == "e" and digit and self._text[self._at : self._at + 1].isalpha():
            typed = self._text[start - 1 : self._at + 1]
            self.doubts.append(f"in {typed!r} only the digit is raised; put the exponent in braces")
        self._emit("^", start)
        self._out += _braced(script, start, "script")

    def _subscript(self, start: int) -> None:
        """Scan a subscript, which is part of a name unless it is a limit, a point or a base."""
        script, index = self._script(), len(self._out) - 1
        while index > 0 and (self._out[index].text == "'" or self._out[index].style == "script"):
            index -= 1 if self._out[index].text == "'" else index - partners(self._out)[index] + 2
        owner = self._out[index] if index >= 0 else Token("end", "", 0)
        if is_name(owner) and owner.style and owner.text != "lim":
            if not script or not all(token.kind != "symbol" or token.text == "," for token in script):
                self._fail("a subscript of a name must be made of letters and digits", start)
            words = "".join(token.text for token in script).replace(",", "_").replace(".", "_")
            joined = words.isdigit() and not self._text.startswith("{{", start + 1)
            self._out[index] = owner._replace(text=owner.text + ("" if joined else "_") + words)
        else:
            self._emit("_", start)
            self._out += _braced(script, start, "script")

    def _command(self, name: str, start: int) -> None:
        if name in commands.SYMBOLS:
            self._emit(commands.SYMBOLS[name], start)
        elif name in GREEK_NAMES or name in commands.LETTERS:
            letter = commands.LETTERS.get(name, name)
            # Where both shapes of a letter occur, they are two names.
            both = name.startswith("var") and re.search(rf"\\{letter}(?![a-zA-Z])", self._text)
            self._out.append(Token("name", name if both else letter, start, "letter"))
        elif name in commands.SPACES or name in commands.IGNORED:
            self._spaced = name in commands.SPACES
        elif name in commands.BREAKS:
            self._at += len(commands.ROW_SPACING.match(self._text, self._at)[0]) * (name == "\\")  # type: ignore[index]
            self._out.append(Token("break", "", start, "wide"))
        elif name in commands.SKIPPED:
            self._at += self._text.startswith("*", self._at)
            self._source_argument()
            self._out += [Token("break", "", start, "wide")] * (name == "hspace")
        elif name in commands.FONTS:
            self._font(name, start)
        elif name in commands.ACCENTS:
            self._accent(name, start)
        else:
            self._construct(name, start)

    def _construct(self, name: str, start: int) -> None:
        if name in ("frac", "dfrac", "tfrac", "cfrac"):
            self._out += _fraction(self._argument(), self._argument(), start)
        elif name == "sqrt":
            self._root(start)
        elif name == "left":
            self._fenced(start)
        elif name in ("[", "("):
            self._delimited(r"\]" if name == "[" else r"\)", start)
        elif name == "begin":
            self._environment(start)
        elif name in commands.FENCES:
            self._out += [Token("name", commands.FENCES[name], start), Token("symbol", "(", start)]
        elif name not in commands.REFUSED and (builtin_name(name) or foreign_name(name)):
            self._out.append(Token("name", builtin_name(name) or str(foreign_name(name)), start))
        else:
            self._fail(commands.REFUSED.get(name, rf"the command \{name} is not known"), start)

    def _source_argument(self) -> str:
        """Return an argument as it is written."""
        if self._peek() != "{":
            piece = self._peek() if self._peek().startswith("\\") else self._peek()[:1]
            self._at += len(piece)
            return piece
        start, depth = self._at, 0
        for match in re.compile(r"\\.|[{}]").finditer(self._text, start):
            depth += (match[0] == "{") - (match[0] == "}")
            if not depth:
                self._at = match.end()
                return self._text[start + 1 : match.start()]
        self._fail("this brace is not closed")

    def _font(self, font: str, start: int) -> None:
        """Scan a word, a name or mathematics in another font."""
        self._peek()
        before = self._at
        word = re.sub(r"\\[ ,;]|~", " ", self._source_argument()).replace(r"\_", "_").strip()
        if (font, word) in commands.SPECIAL_LETTERS:
            self._out.append(Token("name", commands.SPECIAL_LETTERS[font, word], start))
        elif font in ("mathbb", "mathcal", "mathscr"):
            self._fail(rf"\{font}{{{word}}} is not known", start)
        elif font == "mathit" and (word.isidentifier() or word[1:] in GREEK_NAMES):
            self._out.append(Token("name", word.lstrip("\\"), start, "verbatim"))
        elif (
            len(word) > 1
            and word.isidentifier()
            and word not in commands.CONNECTIVES
            or font == "operatorname"
        ):
            self._named(word, font, start)
        elif font.startswith(("text", "mbox")) and len(word) != 1 or word in commands.CONNECTIVES:
            self._connectives(word, start)
        else:
            self._at = before
            self._out += self._argument()

    def _named(self, word: str, font: str, start: int) -> None:
        if not word.isidentifier():
            self._fail(f"{word!r} is no name", start)
        known = (
            None
            if word in GREEK_NAMES and font != "operatorname"
            else builtin_name(word) or foreign_name(word)
        )
        if known or font == "operatorname":
            self._out.append(Token("name", known or word, start))
        elif re.fullmatch("d[a-z]", word):
            self._out += [Token("name", letter, start, "letter") for letter in word]
        elif font.startswith(("text", "mbox")) and not re.search(
            r"([-+=_({]|\\cdot|\\times)\s*$", self._text[max(0, start - 9) : start]
        ):
            self._connectives(word, start)
        else:
            self._out.append(Token("name", word, start, "verbatim"))

    def _accent(self, accent: str, start: int) -> None:
        inside = self._argument()
        if len(inside) != 1 or not is_name(inside[0]):
            self._fail(rf"\{accent} must stand over one name", start)
        if accent.endswith("dot"):
            self._out += [inside[0], *[Token("symbol", "'", start, "dot")] * accent.count("d")]
        else:
            self._out.append(inside[0]._replace(text=f"{inside[0].text}_{accent.replace('wide', '')}"))

    def _root(self, start: int) -> None:
        count, index = len(self._out), None
        if self._peek() == "[":
            self._take()
            self._until("]")
            self._take()
            index, self._out[count:] = self._out[count:], []
        radicand = _braced(self._argument(), start)
        exponent = _fraction([Token("number", "1", start)], index or [], start)
        if index is None:
            root = [
                Token("name", "sqrt", start),
                Token("symbol", "(", start),
                *radicand,
                Token("symbol", ")", start),
            ]
        else:
            root = [*radicand, Token("symbol", "^", start), *exponent]
        self._out += _braced(root, start)

    def _fenced(self, start: int) -> None:
        r"""Scan ``\left ... \right``."""
        count, left = len(self._out), self._take()
        self._until(r"\right")
        self._take()
        end = self._at
        left, right = (commands.DELIMITERS.get(side, side) for side in (left, self._take()))
        if left in ".{" and right in ".}" and left + right != "{}":
            return
        if left + right == ".|":
            self._out[count:] = _braced(self._out[count:], start)
            self._emit("|", end)
        elif left + right in commands.PAIRS:
            function, opening, closing = commands.PAIRS[left + right]
            self._out[count:count] = [Token("name", function, start)] * bool(function) + [
                Token("symbol", opening, start)
            ]
            self._emit(closing, end)
        else:
            self._fail("these delimiters do not make a pair that is known", start)

    def _delimited(self, closing: str, start: int) -> None:
        """Scan a formula between delimiters, and the words after it."""
        self._out.append(Token("break", "", start, "wide"))
        self._until(closing)
        self._take()
        self._out.append(Token("break", "", self._at, "wide"))
        if self._depth == 1:
            self._prose()

    def _prose(self) -> None:
        """Scan the words up to the next formula, if there are only words."""
        opening = _OPENING.search(self._text, self._at)
        words = self._text[self._at : opening.start() if opening else None]
        if (opening or self._at) and not re.search(r"[\\=<>]", words):
            self._connectives(words, self._at)
            self._at += len(words)

    def _connectives(self, words: str, start: int) -> None:
        """Scan words that only join equations. Others might change what is meant."""
        for index, part in enumerate(words.split("$")):
            if index % 2:
                self._out += [
                    token._replace(position=start) for token in LatexScanner(part, Names()).tokens()
                ]
                continue
            for word in re.findall(r"\(\d+(?:\.\d+)*\)|\w+|[^\s\ufeff\u200b]", part.lower()):
                if word not in commands.CONNECTIVES and not re.fullmatch(r"\(.+\)", word):
                    self._fail(f"the word {word!r} is not understood; leave out the prose", start)
                meaning = commands.CONNECTIVES.get(word, ",")
                self._emit("," * (meaning == "True"), start)
                self._out.append(Token("name" if meaning == "True" else "symbol", meaning, start, "word"))

    def _environment(self, start: int) -> None:
        name, count = self._source_argument(), len(self._out)
        if name.rstrip("*") not in commands.ENVIRONMENTS:
            self._fail(f"the environment {name} is not supported; write one equation for each line", start)
        if name.rstrip("*") in ("array", "alignat", "alignedat"):
            self._source_argument()
        before = next((token for token in reversed(self._out) if token.kind != "break"), None)
        braced = "cases" in name or re.search(r"\\(\{|lbrace)[\s{]*$", self._text[max(0, start - 20) : start])
        is_value = braced and before and before.text not in (",", ";", ":", "&&")
        self._until(r"\end")
        self._take()
        if self._source_argument() != name:
            self._fail(f"the environment {name} is not closed", start)
        if is_value:
            self._out[count:] = _cases(self._out[count:], start)
        else:
            self._out.insert(count, Token("break", "", start, "wide"))
            self._out.append(Token("break", "", self._at, "wide"))
            if self._depth == 1:
                self._prose()


def _braced(tokens: list[Token], position: int, style: str = "") -> list[Token]:
    return [Token("symbol", "{", position), *tokens, Token("symbol", "}", position, style)]


def _fraction(above: list[Token], below: list[Token], position: int) -> list[Token]:
    return _braced(
        [*_braced(above, position), Token("symbol", "/", position), *_braced(below, position)], position
    )


def _cases(tokens: Collection[Token], position: int) -> list[Token]:
    """Return the rows of a definition by cases as the arguments of ``piecewise``."""
    found = [Token("name", "piecewise", position), Token("symbol", "(", position)]
    for token in tokens:
        if token.text in (",", ";", ".", ":") or token.kind == "break" and token.style:
            found += [Token("symbol", ",", token.position)] * (found[-1].text not in ("(", ","))
        elif token.kind != "break":
            found.append(token)
    return [*found[: -1 if found[-1].text == "," else None], Token("symbol", ")", position)]
