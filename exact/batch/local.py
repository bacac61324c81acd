"""Workers on this machine: child processes that answer one request at a time over their standard streams.

A pool of `concurrent.futures` breaks as a whole when one worker dies, and leaves its workers behind when the parent
is killed. Here a death costs one attempt at one row, and a worker ends as soon as its input closes.
"""

import logging
import os
import queue
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO

from ..files import child_environment
from .outcomes import FAILED
from .task import NoAnswer, answer

ATTEMPTS = 2


class LocalWorkers:
    def __init__(self, count: int) -> None:
        self._count, self._threads = count, ThreadPoolExecutor(count)
        self._idle: list[subprocess.Popen[bytes]] = []
        self._started: list[subprocess.Popen[bytes]] = []
        self._lock, self._closed = threading.Lock(), False

    def slots(self) -> int:
        return self._count

    def submit(self, request: bytes) -> Future[bytes]:
        return self._threads.submit(self._ask, request)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._started:
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._started:
            _bury(process)

    def _ask(self, request: bytes) -> bytes:
        for _ in range(ATTEMPTS):
            process = self._take()
            try:
                _send(process.stdin, request)  # type: ignore[arg-type]
                reply = _receive(process.stdout)  # type: ignore[arg-type]
            except (OSError, EOFError):
                _bury(process)
            else:
                self._idle.append(process)
                return reply
        raise NoAnswer(
            FAILED,
            f"{ATTEMPTS} workers died on this row, the last with exit code {process.returncode}."
            " If memory ran out, give each row less memory, or run fewer jobs.",
        )

    def _take(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise NoAnswer(FAILED, "The workers were stopped.")
            if self._idle:
                return self._idle.pop()
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=child_environment(),
                start_new_session=True,  # Ctrl-C is for the parent to handle.
            )
            self._started.append(process)
            return process


def serve() -> None:
    """The life of a worker."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not end up in a reply.
    logging.disable(logging.WARNING)  # Else each worker would repeat a warning about the machine.
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(OSError, EOFError), open(0, "rb") as stream:
            while True:
                requests.put(_receive(stream))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            _send(replies, answer(requests.get()))


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(8) + message)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes:
    size = int.from_bytes(stream.read(8))
    if not 0 < size < 2**40 or len(message := stream.read(size)) < size:
        raise EOFError
    return message


def _bury(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with suppress(OSError), process:  # Leaving the block closes the pipes and waits.
        pass
    process.wait()
