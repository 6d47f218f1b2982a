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

#: A shell gives a program that a signal stopped this exit code, plus the signal's number.
_STOPPED_BY_SIGNAL = 128
#: The exit code for SIGINT.
_INTERRUPTED = 130
#: The exit code for SIGPIPE.
_BROKEN_PIPE = 141
#: How often each generation of objects is collected. See `gc.set_threshold`.
_GC_THRESHOLDS = 100_000, 50, 100
#: Once glibc has freed this much at once, it reuses freed arrays instead of returning them to
#: the system after every block of text. See M_MMAP_THRESHOLD in mallopt(3).
_FIRST_ALLOCATION_BYTES = 12 << 20


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the istown command, and return its exit code."""

    def run() -> int:
        from istown.cli.arguments import run

        return run(arguments)

    return _guarded("istown", run)


def stdkei(arguments: Sequence[str] | None = None) -> int:
    """Run stdkei, which converts from a town grid to ISN93, and return its exit code."""
    return _legacy("stdkei", arguments)


def keistd(arguments: Sequence[str] | None = None) -> int:
    """Run keistd, which converts from ISN93 to a town grid, and return its exit code."""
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
    """Set up threads, garbage collection and memory for a short run."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its thread pool only slows the start
    gc.set_threshold(*_GC_THRESHOLDS)  # collecting would take a fifth of a short run
    atexit.register(gc.freeze)
    bytes(_FIRST_ALLOCATION_BYTES)


def _allow_any_letters() -> None:
    """Make the standard streams escape a letter that their encoding lacks, instead of failing."""
    for stream in sys.stdout, sys.stderr:
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]


def _unwind_on_signals() -> None:
    """Make SIGTERM and SIGHUP raise SystemExit, so that temporary files are removed."""
    if threading.current_thread() is not threading.main_thread():
        return
    for name in "SIGTERM", "SIGHUP":
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(
                getattr(signal, name), lambda number, _: sys.exit(_STOPPED_BY_SIGNAL + number)
            )


def _report_os_error(command: str, error: OSError) -> int:
    """Print an error of the operating system, and return the exit code.

    Nothing is printed for a closed pipe.
    """
    with suppress(OSError):  # or Python would fail again, flushing at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    # Windows reports a closed pipe as an invalid argument.
    if isinstance(error, BrokenPipeError) or (error.errno == errno.EINVAL and not error.filename):
        return _BROKEN_PIPE
    place = f"{error.filename}: " if error.filename else ""
    print(f"{command}: {place}{error.strerror or error}", file=sys.stderr)
    return 1
