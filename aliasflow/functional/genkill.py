"""The flow functions of bit-vector frameworks, with their composition and confluence."""

from __future__ import annotations

from typing import NamedTuple

from bitarray import bitarray


class GenKill(NamedTuple):
    """f(x) = (x − Kill) ∪ Gen. A value is the constant function, which kills everything.

    The vectors are never changed in place.
    """

    gen: bitarray
    kill: bitarray

    def after(self, first: GenKill) -> GenKill:
        """The composition `self` ∘ `first`."""
        # (8.8) Gen₃ = (Gen₁ − Kill₂) ∪ Gen₂        (8.7) Kill₃ = Kill₁ ∪ Kill₂
        return GenKill((first.gen & ~self.kill) | self.gen, first.kill | self.kill)

    def union(self, other: GenKill) -> GenKill:
        """The confluence where ⊓ is ∪."""
        # (8.10) Gen₃ = Gen₁ ∪ Gen₂                  (8.9) Kill₃ = Kill₁ ∩ Kill₂
        return GenKill(self.gen | other.gen, self.kill & other.kill)

    def intersection(self, other: GenKill) -> GenKill:
        """The confluence where ⊓ is ∩."""
        # (8.12) Gen₃ = Gen₁ ∩ Gen₂                  (8.11) Kill₃ = Kill₁ ∪ Kill₂
        # The book's (8.11) is wrong for a bit that one side kills and generates again while the
        # other preserves it, so those bits are taken out.
        restored = (self.gen & ~other.kill) | (other.gen & ~self.kill)
        return GenKill(self.gen & other.gen, (self.kill | other.kill) & ~restored)
