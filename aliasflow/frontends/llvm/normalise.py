"""A script that verifies and links IR, and prints it as the present LLVM does.

It runs in a process of its own, since LLVM may abort on a damaged file. It imports nothing of the
package, so it starts quickly.
"""

import sys
from pathlib import Path

REFUSED = 3


def main(files: list[str]) -> None:
    """Print the module that some files make up, or else the cause, and exit with `REFUSED`."""
    from llvmlite import binding

    try:
        first, *others = (
            binding.parse_bitcode(data)
            if file.endswith(".bc")
            else binding.parse_assembly(data.decode())
            for file, data in ((file, Path(file).read_bytes()) for file in files)
        )
        for other in others:
            first.link_in(other)
        first.verify()
    except RuntimeError as error:
        sys.stderr.write(str(error))
        sys.exit(REFUSED)
    sys.stdout.buffer.write(str(first).encode())


if __name__ == "__main__":
    main(sys.argv[1:])
