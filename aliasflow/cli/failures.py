"""Turns every way that a command can fail into a message and an exit status."""

import gc
import io
import os
import signal
import sys
from difflib import get_close_matches

import click

from aliasflow.cli.output import BAD_INPUT, had_errors, report_error

# A shell reports a process that a signal ended as 128 plus the signal's number.
_INTERRUPTED = 128 + signal.SIGINT
_PIPE_CLOSED = 141


class GuardedGroup(click.Group):
    """A group of commands that never ends in a traceback because of its input."""

    def invoke(self, ctx: click.Context) -> object:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        # A program's model is millions of objects that all stay alive, so collecting only costs.
        gc.disable()
        try:
            return self._invoke(ctx)
        except KeyboardInterrupt:
            ctx.exit(_INTERRUPTED)
        except BrokenPipeError:
            # Python flushes once more as it exits, and would complain again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(_PIPE_CLOSED)
        finally:
            gc.freeze()
            gc.enable()

    def _invoke(self, ctx: click.Context) -> object:
        status = 0
        try:
            super().invoke(ctx)
        except click.exceptions.Exit as finished:
            status = finished.exit_code
        except BrokenPipeError:
            raise
        except (ValueError, OSError, MemoryError) as error:
            report_error(error)
        ctx.exit(BAD_INPUT if had_errors() else status)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in self.commands and not ctx.resilient_parsing:
            for nearest in get_close_matches(args[0], self.commands, n=1):
                ctx.fail(f"no command {args[0]!r}; did you mean {nearest!r}?")
        return super().resolve_command(ctx, args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)
