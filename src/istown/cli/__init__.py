"""The entry points of the commands. Their flags are public; these modules are not."""

import atexit
import errno
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from istown.errors import OUT_OF_MEMORY, IstownError, is_lack_of_memory

__all__ = ["keistd", "main", "stdkei"]

#: The exit codes that a shell gives a program stopped by SIGINT and by SIGPIPE.
_INTERRUPTED, _BROKEN_PIPE = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    def run() -> int:
        from istown.cli.arguments import run

        return run(arguments)

    return _guarded("istown", run)


def stdkei(arguments: Sequence[str] | None = None) -> int:
    return _legacy("stdkei", arguments)


def keistd(arguments: Sequence[str] | None = None) -> int:
    return _legacy("keistd", arguments)


def _legacy(command: str, arguments: Sequence[str] | None) -> int:
    def run() -> int:
        from istown.cli.report_commands import run

        return run(command, list(sys.argv[1:] if arguments is None else arguments))

    return _guarded(command, run)


def _guarded(command: str, run: Callable[[], int]) -> int:
    """Run a command, and turn whatever a user can cause into a message and an exit code."""
    _speed_up()
    _allow_any_letters()
    _unwind_on_signals()
    try:
        status = run()
        sys.stdout.flush()
    except IstownError as error:
        print(f"{command}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"{command}: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except OSError as error:
        return _report_os_error(command, error)
    except Exception as error:
        if not is_lack_of_memory(error):
            raise
        print(f"{command}: {OUT_OF_MEMORY}", file=sys.stderr)
        return 1
    return status


def _speed_up() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its thread pool only slows the start
    gc.set_threshold(100_000, 50, 100)  # collecting would take a fifth of a short run
    atexit.register(gc.freeze)
    # Once glibc has freed this much at once, it reuses freed arrays instead of returning them to
    # the system after every block of text. See M_MMAP_THRESHOLD in mallopt(3).
    bytes(12 << 20)


def _allow_any_letters() -> None:
    for stream in sys.stdout, sys.stderr:
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]


def _unwind_on_signals() -> None:
    """So that no scratch file stays behind."""
    if threading.current_thread() is not threading.main_thread():
        return
    for name in "SIGTERM", "SIGHUP":
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))


def _report_os_error(command: str, error: OSError) -> int:
    with suppress(OSError):  # or Python would fail again, flushing at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    # Windows reports a closed pipe as an invalid argument.
    if isinstance(error, BrokenPipeError) or (error.errno == errno.EINVAL and not error.filename):
        return _BROKEN_PIPE
    place = f"{error.filename}: " if error.filename else ""
    print(f"{command}: {place}{error.strerror or error}", file=sys.stderr)
    return 1
