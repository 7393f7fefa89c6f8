"""Runs the compiler and LLVM, each in a process of its own. The user's program is never run."""

import os
import re
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from aliasflow.cfg import InputError, Position, limits
from aliasflow.frontends.llvm.normalise import REFUSED
from aliasflow.frontends.request import Settings
from aliasflow.frontends.source import read_source

SECONDS = 300
"""The longest that one file may take to compile or to verify."""
# A verdict belongs to one configuration, so the target is not that of the machine at hand.
_FLAGS = """-S -emit-llvm -g -fno-discard-value-names -fno-sanitize=all -fno-stack-protector -w
    -fdebug-compilation-dir=. -fno-color-diagnostics -Xclang -disable-llvm-passes""".split()  # noqa: SIM905
_FOR_ANALYSIS = ["-O0", "-fno-builtin-memcpy"]
_FOR_OPTIMIZING = ["-O2", "-UNDEBUG", "-U_FORTIFY_SOURCE", "-D__NO_INLINE__"]
_COMPILE_ERROR = re.compile(r"^(.*?):(\d+):(\d+): (?:fatal )?error: (.*)", re.MULTILINE)
_PARSE_ERROR = re.compile(r"<string>:(\d+):(\d+): (?:error: )?(.*)")


def package_folder(name: str, file: str) -> Path:
    """Where one of the packages of the `c` extra is installed."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        cause = f"C and LLVM IR need the package {name}"
        raise InputError(
            f"{cause}: pip install 'aliasflow[c]', or in a clone, pip install '.[c]'",
            Position(file),
        )
    return Path(spec.origin).parent


def compiled(path: Path, settings: Settings) -> str:
    """The IR of a C file or a header."""
    file, settings, text = str(path), settings.for_file(path), read_source(path)
    flags = [
        *_FLAGS,
        *(_FOR_OPTIMIZING if settings.optimizable else _FOR_ANALYSIS),
        *settings.flags,
    ]
    flags += (
        [] if any(flag.startswith(("-march", "-mcpu")) for flag in flags) else ["-mcpu=baseline"]
    )
    flags += (f"-D{name}={value}" for name, value in settings.defines.items())
    flags += (f"-I{folder}" for folder in settings.include_dirs)
    flags += ["-femit-all-decls"] * (path.suffix.lower() == ".h")
    with TemporaryDirectory() as folder:
        source = file if not file.startswith(("-", "@")) else f"./{file}"
        if not _is_plain_utf8(path):
            # The compiler takes only UTF-8, so it gets a copy that names the original.
            source, quoted = f"{folder}/copy.c", re.sub(r'["\\]', r"\\\g<0>", file)
            Path(source).write_text(f'#line 1 "{quoted}"\n{text}', "utf-8")
            flags += ["-iquote", str(path.parent)]
        zig = package_folder("ziglang", file) / "zig"
        caches = dict.fromkeys(("ZIG_LOCAL_CACHE_DIR", "ZIG_GLOBAL_CACHE_DIR"), folder)
        result = _run(
            [str(zig), "cc", *flags, "-x", "c", source, "-o", f"{folder}/out.ll"], file, caches
        )
        if result.returncode:
            raise _compile_error(result.stderr.decode(errors="replace"), file)
        return Path(folder, "out.ll").read_text("utf-8", errors="replace")


def _is_plain_utf8(path: Path) -> bool:
    data = path.read_bytes()
    return (
        b"\0" not in data
        and b"\x1a" not in data[-8:]
        and not data.startswith((b"\xff\xfe", b"\xfe\xff"))
    )


def _compile_error(output: str, file: str) -> InputError:
    if found := _COMPILE_ERROR.search(output):
        where = os.path.normpath(found[1])
        within = f" (while compiling {file})" if where != os.path.normpath(file) else ""
        hint = "; give its folder with -I" if found[4].endswith("file not found") else ""
        return InputError(found[4] + hint + within, Position(where, int(found[2]), int(found[3])))
    cause = next((line for line in output.splitlines() if "error" in line), "it gave no cause")
    return InputError(f"the compiler failed: {cause}", Position(file))


def verified(modules: Sequence[str | bytes], file: str) -> str:
    """The text of some modules, linked and verified. Bytes are bitcode."""
    package_folder("llvmlite", file)
    with TemporaryDirectory() as folder:
        paths = [
            Path(folder, f"{number}.{'ll' if isinstance(one, str) else 'bc'}")
            for number, one in enumerate(modules)
        ]
        for path, module in zip(paths, modules, strict=True):
            path.write_bytes(module.encode() if isinstance(module, str) else module)
        script = Path(__file__).with_name("normalise.py")
        result = _run([sys.executable, "-P", str(script), *map(str, paths)], file, {})
    if not result.returncode:
        return result.stdout.decode(errors="replace")
    output = result.stderr.decode(errors="replace")
    if found := _PARSE_ERROR.search(output):
        raise InputError(found[3], Position(file, int(found[1]), int(found[2])))
    lines = [
        line.strip()
        for line in output.splitlines()
        if line.strip() and not line.startswith("LLVM bitcode parsing")
    ]
    if result.returncode != REFUSED:
        raise InputError(
            f"LLVM cannot read this, and stopped: {' '.join(lines[-1:]) or 'it is damaged'}"[:300],
            Position(file),
        )
    raise InputError(
        f"this is not valid IR: {' '.join(lines[:2])}"[:300],
        Position(file, _line_of(lines[1:], modules[0])),
    )


def _line_of(quoted: Sequence[str], module: str | bytes) -> int:
    """The line of the first instruction that the verifier quotes, if a text has it."""
    numbers = (
        {
            line.split(",")[0].strip(): number
            for number, line in reversed(list(enumerate(module.split("\n"), 1)))
        }
        if isinstance(module, str)
        else {}
    )
    return next((numbers[start] for line in quoted if (start := line.split(",")[0]) in numbers), 0)


def _run(
    command: list[str], file: str, variables: dict[str, str]
) -> subprocess.CompletedProcess[bytes]:
    try:
        environment = {**os.environ, **variables}
        return subprocess.run(
            command, capture_output=True, stdin=subprocess.DEVNULL, timeout=SECONDS, env=environment
        )
    except subprocess.TimeoutExpired:
        raise limits.over_limit("seconds for one file", SECONDS, Position(file)) from None
