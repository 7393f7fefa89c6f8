"""Pictures of control flow, calls and bindings: each is a `Drawing`, written as DOT or JSON."""
