"""Helper processes, for work that may crash or must be killed. Each side sends the other pickled messages.

Run as a module, this is the helper of `call_in_helper`.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any, TypeVar, cast

T = TypeVar("T")

_POLL_SECONDS = 0.02
_EXIT_SECONDS = 0.05  # lets a helper that is ending anyway keep its own exit code


def python_running(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", module]


def environment_with(variables: Mapping[str, str]) -> dict[str, str]:
    """A helper must find modules where this process does."""
    return {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), **variables}


class Helper:
    """The parent's side. The module, run as a program, makes a `Parent` to talk to it."""

    def __init__(self, module: str, variables: Mapping[str, str]) -> None:
        self._process = subprocess.Popen(
            python_running(module),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment_with(variables),
            start_new_session=True,  # or a terminal's Ctrl-C would reach it while it starts
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=_forward, args=(self._process.stdout, self._replies), daemon=True).start()

    def send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # that it is dead shows in `receive`
            pickle.dump(message, self._requests, pickle.HIGHEST_PROTOCOL)
            self._requests.flush()

    def receive(self, seconds: float) -> Any:
        """Its next message, or None if it has ended. Raises `queue.Empty` after so many seconds."""
        return self._replies.get(timeout=max(0, seconds))

    def messages(self, should_stop: Callable[[], bool]) -> Iterator[Any]:
        """As they come, until it should stop. Raises a ChildProcessError if it ends first."""
        while not should_stop():
            try:
                message = self.receive(_POLL_SECONDS)
            except queue.Empty:
                continue
            if message is None:
                raise ChildProcessError(f"its process ended with code {self.stop()}")
            yield message

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> int:
        """Returns its exit code."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_SECONDS)
        self._process.kill()
        with contextlib.suppress(OSError):
            self._requests.close()
        return self._process.wait()


class Parent:
    """The helper's side. The process ends when its parent does, whatever it is doing."""

    def __init__(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
        # Private copies of the pipes, so that no print() or input() can disturb them.
        self._incoming, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._sending = threading.Lock()
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, message: object) -> None:
        with self._sending, contextlib.suppress(BrokenPipeError):
            pickle.dump(message, self._replies)
            self._replies.flush()

    def receive(self) -> Any:
        """The next message, or None if the parent has gone."""
        return self._requests.get()

    def _listen(self) -> None:
        _forward(self._incoming, self._requests)
        os._exit(0)


def call_in_helper(function: Callable[[], T], should_stop: Callable[[], bool]) -> T | None:
    """For a library's call that cannot be interrupted. None if it was stopped."""
    helper = Helper(__name__, {})
    try:
        helper.send(function)
        return next(helper.messages(should_stop), None)
    finally:
        helper.stop()


def _forward(stream: IO[bytes], target: queue.SimpleQueue[Any]) -> None:
    """Pass messages on, and None at the end of the stream."""
    with stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            target.put(pickle.load(stream))
    target.put(None)


def _serve() -> None:
    parent = Parent()
    while function := parent.receive():
        parent.send(function())


if __name__ == "__main__":
    _serve()
