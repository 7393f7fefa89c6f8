"""Damages a file as a bad disk, a careless editor or a wrong tool would."""

PIECES = [b"\0", b"\xff", b'"', b"'", b"\n", b"[", b"]", b"{", b"}", b"(", b")", b",", b"=", b"-1"]
PIECES += [b"null", b"true", b"9" * 5000, b"[" * 2000, b"\\", b"%", b"!", b"@"]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 0, 1, 3, 20, len(data)])
        other = rng.randrange(len(data) + 1)
        data = (
            data[:start]
            + rng.choice([b"", rng.choice(PIECES), data[other : other + 12]])
            + data[end:]
        )
    return data
