"""What the C library's common functions, and LLVM's intrinsics, do with their pointers."""

import re
from typing import NamedTuple


class Known(NamedTuple):
    """Each of `arguments` is a letter or two, and for a run of bytes, the index of its length.

    `r` reads from a pointer on, `w` may write, `W` writes all, and `-` does neither. The last one
    stands for all further arguments. With `?` the access may be anywhere, even before the pointer.
    """

    arguments: tuple[str, ...] = ("-",)
    result: str = ""
    """`=` is the first argument, `+` somewhere in it, `new` fresh memory, `zero` the same filled,
    and `moved` either the first or fresh. Any other pointer is to the library's own memory."""
    copies: bool = False
    """It copies bytes from its second argument to its first, and reads them all first."""

    def for_arguments(self, count: int) -> tuple[str, ...]:
        """What it does with each of so many arguments."""
        return (*self.arguments, *self.arguments[-1:] * count)[:count]


_TABLE = {
    "memcpy llvm.memcpy memmove llvm.memmove __memcpy_chk __memmove_chk": Known(
        ("W2", "r2", "-"), "=", True
    ),
    "mempcpy": Known(("W2", "r2", "-"), "+", True),
    "memset llvm.memset __memset_chk": Known(("W2", "-"), "="),
    "bzero explicit_bzero": Known(("W1", "-")),
    "memcmp bcmp": Known(("r2", "r2", "-")),
    "memchr memrchr strchr strrchr strstr strpbrk": Known(("r",), "+"),
    """strlen strnlen strcmp strncmp strcasecmp strncasecmp strcoll strspn strcspn atoi atol atoll
    atof getenv remove rename perror access nan nanf __assert_fail""": Known(("r",)),
    "strcpy strncpy": Known(("w", "r"), "="),
    "stpcpy": Known(("w", "r"), "+"),
    "strcat strncat": Known(("rw", "r"), "="),
    "strdup strndup": Known(("r",), "zero"),
    "malloc aligned_alloc _Znwm _Znam": Known(result="new"),
    "calloc": Known(result="zero"),
    "realloc": Known(("rw", "-"), "moved"),
    "free": Known(("w",)),
    "time frexp frexpf frexpl modf modff modfl sincos sincosf clock_gettime gettimeofday": Known(
        ("w",)
    ),
    "llvm.va_start": Known(("w",)),
    "llvm.va_copy": Known(("w", "r"), copies=True),
    "llvm.threadlocal.address llvm.launder llvm.strip llvm.ssa.copy": Known(result="="),
    "llvm.ptrmask": Known(result="+"),
    """llvm.lifetime llvm.dbg llvm.assume llvm.stacksave llvm.stackrestore llvm.va_end llvm.prefetch
    llvm.objectsize llvm.experimental.noalias llvm.invariant llvm.donothing llvm.trap llvm.debugtrap
    llvm.ubsantrap llvm.sideeffect llvm.fake.use abort _exit _Exit abs labs llabs clock rand srand
    toupper tolower isalpha isdigit isalnum isspace isupper islower ispunct isprint isxdigit iscntrl
    isgraph difftime strerror __errno_location __ctype_b_loc __ctype_tolower_loc
    __ctype_toupper_loc""": Known(),
}
_STREAMS = {
    "puts putchar getchar printf": Known(("r",)),
    "fprintf": Known(("rw", "r")),
    "sprintf snprintf": Known(("w", "r")),
    "fputs": Known(("r", "rw")),
    "fputc putc ungetc fgetc getc fflush fclose feof ferror clearerr fseek ftell rewind": Known(
        ("rw",)
    ),
    "fwrite": Known(("r", "-", "-", "rw")),
    "fread": Known(("w", "-", "-", "rw")),
    "fgets": Known(("w", "-", "rw"), "+"),
    "fopen": Known(("r",)),
    "scanf __isoc99_scanf __isoc23_scanf": Known(("r", "w")),
    "sscanf __isoc99_sscanf __isoc23_sscanf": Known(("r", "r", "w")),
    "fscanf __isoc99_fscanf __isoc23_fscanf": Known(("rw", "r", "w")),
}
_MATHEMATICS = re.compile(
    r"(?:a?(?:sin|cos|tan)h?|atan2|exp(?:2|10|m1)?|log(?:2|10|1p|b)?|pow|sqrt|cbrt|hypot|fabs|floor|ceil"
    r"|l{0,2}round|trunc|l{0,2}rint|nearbyint|fmod|remainder|fmin|fmax|fdim|fma|copysign|ldexp|scalbn"
    r"|erfc?|tgamma|nextafter)[fl]?"
)
_KNOWN = {name: known for names, known in _TABLE.items() for name in names.split()}
_WITH_STREAMS = {name: known for names, known in _STREAMS.items() for name in names.split()}

FORMAT_ARGUMENT = {"printf": 0, "fprintf": 1, "sprintf": 1, "snprintf": 2}
"""These write through a further argument if their format has `%n`."""
SETTING_BUFFERS = ("setbuf", "setvbuf", "setbuffer", "fmemopen", "open_memstream", "fopencookie")
"""Once a program has one of these, input and output may touch its own memory."""
SETTING_HANDLERS = ("atexit", "on_exit", "__cxa_atexit")
JUMPING = ("longjmp", "_longjmp", "siglongjmp", "__longjmp_chk", "llvm.eh.sjlj.longjmp")
MARKING = ("setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "llvm.eh.sjlj.setjmp")


def known_function(name: str, *, with_streams: bool) -> Known | None:
    """What a function with no source does, if that is listed."""
    if name.startswith("llvm."):
        words = name.split(".")
        return next(filter(None, (_KNOWN.get(".".join(words[:count])) for count in (2, 3))), None)
    if is_mathematics(name):
        return Known()
    return _KNOWN.get(name) or (_WITH_STREAMS.get(name) if with_streams else None)


def by_attributes(attributes: str) -> Known | None:
    """The same, by what the declaration of a function says."""
    match re.findall(r"memory\((.*?)\)", attributes)[-1:]:
        case ["none"]:
            return Known(result="+")
        case [listed] if all(
            one.startswith(("argmem", "inaccessiblemem")) for one in listed.split(", ")
        ):
            kind = "".join(re.findall(r"argmem: (\w+)", listed))
            return Known(({"": "-", "read": "r?", "write": "w?"}.get(kind, "rw?"),), "+")
    return None


def is_mathematics(name: str) -> bool:
    """Whether it is a function of the library that only computes a number."""
    return _MATHEMATICS.fullmatch(name) is not None
