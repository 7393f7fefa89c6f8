"""Recognizes what Delphi and Free Pascal add to the language, to name it in an error."""

import re

_CONSTRUCTS = {
    r"(?:\A\s*)(?P<at>unit)\s+[\w.]+": "a 'unit'",
    r"(?:\A\s*)(?P<at>library)\s+[\w.]+": "a 'library'",
    r"(?:\A\s*)(?P<at>module)\s+\w+": "a 'module'",
    r"(?:\A|;)\s*(?P<at>uses)\s+[\w.]+": "a 'uses' clause",
    r"=\s*(?:packed\s+)?(?P<at>class)\b\s*\S+": "a 'class' type",
    r"=\s*(?:packed\s+)?(?P<at>object)\b\s*\S+": "an 'object' type",
    r"=\s*(?P<at>interface)\b\s*\S+": "an 'interface' type",
    r"(?:\A|;)\s*(?P<at>joins)\s+\w+": "a 'joins' clause",
    r"\b(?P<at>generic|specialize)\s+\w+": "a generic",
    r"\b(?P<at>constructor|destructor)\s+\w+": "a constructor or destructor",
    r"\b(?P<at>procedure|function)\s+\w+\.": "a method",
    r"\b(?P<at>operator)\s*[-+*/=<>]": "an 'operator' definition",
    r"\b(?P<at>try)\s+\w+": "a 'try' statement",
    r"\b(?P<at>raise)\s+\w+": "a 'raise' statement",
    r"\b(?P<at>asm)\s+\S+": "an 'asm' block",
    r"\b(?P<at>for)\s+\w+\s+in\b": "a 'for ... in' loop",
    r"\b(?P<at>array)\s+of\b": "a dynamic or open array",
    r"[(;]\s*(?P<at>const|constref|out)\s+\w+\s*[,:]\s*\w+\s*[,;):]": "a 'const' or 'out' formal",
    r"\b(?P<at>\w+)\s*:[^;=:]{1,200}=(?!=)": "a typed constant or an initial value",
    r"\w\s+(?P<at>absolute)\b": "an 'absolute' variable",
    r"(?P<at>[-+*/]=)": "an assignment operator",
    r"\b(?P<at>xor|shl|shr)\b": "a bit operator",
}
# A body after one of these is taken for the host's, so the syntax error comes later.
_MODIFIER = re.compile(
    r"\b(?:procedure|function)\s+\w+\s*(?:\([^()]*\)\s*)?(?::\s*\w+\s*)?;\s*"
    r"(overload|inline|cdecl|stdcall|register|assembler|far|near)\s*;"
)
_CONTEXT = 400

FOREIGN_NAMES = {"result": "the variable 'Result'", "pointer": "the untyped 'pointer'"}


def unsupported(construct: str) -> str:
    """The message for a construct of another dialect."""
    return f"{construct} is not supported: only ISO 7185 Pascal programs are read"


def foreign_construct(text: str, original: str, offset: int) -> tuple[str, int] | None:
    """The construct that a syntax error at `offset` of plain text lies in, and where it starts."""
    if original[offset : offset + 1] == "@":
        return "the address operator '@'", offset
    # Comments are blanks by now, so a heading is near the start once they are stripped.
    start = max(0, len(text[:offset].rstrip()) - _CONTEXT)
    start = start if text[:start].strip() else 0
    window = text[start : offset + _CONTEXT]
    for pattern, construct in _CONSTRUCTS.items():
        for match in re.finditer(pattern, window):
            if match.start("at") <= offset - start < match.end():
                return construct, start + match.start("at")
    if modifier := _MODIFIER.search(text, 0, offset):
        return f"the directive '{modifier[1]}'", modifier.start(1)
    return None
