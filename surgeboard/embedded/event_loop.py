"""Waitress's event loop, made to spend no time on idle connections.

Each open board keeps a connection. The stock loop asks every one of them what it waits for at
every turn, and takes several turns for each request, which costs more than answering a refresh.
"""

import selectors
import time
from contextlib import closing
from typing import Any

from waitress import wasyncore
from waitress.channel import HTTPChannel

CHECK_ALL_SECONDS = 1.0  # Idle connections are asked this often, so that their timeouts run out.


class EventLoop:
    def __init__(self, dispatchers: dict[int, Any]) -> None:
        """Take waitress's socket map, which waitress keeps up to date by file descriptor."""
        self._dispatchers = dispatchers
        self._selector = selectors.DefaultSelector()
        self._known: dict[int, Any] = {}
        self._awake: set[int] = set()
        self._check_all_at = 0.0

    def run(self) -> None:
        with closing(self):
            while self._dispatchers:
                self.turn(CHECK_ALL_SECONDS)

    def close(self) -> None:
        self._selector.close()

    def turn(self, timeout: float) -> None:
        self._follow_socket_map()
        if (now := time.monotonic()) >= self._check_all_at:
            self._awake, self._check_all_at = set(self._known), now + CHECK_ALL_SECONDS
        self._awake = {fd for fd in self._awake if self._watch(fd)}
        for key, events in self._selector.select(timeout):
            self._awake.add(key.fd)
            for event, handle in (
                (selectors.EVENT_READ, wasyncore.read),
                (selectors.EVENT_WRITE, wasyncore.write),
            ):
                # An earlier event may have closed it, and a new connection may have its number.
                if events & event and self._dispatchers.get(key.fd) is key.data:
                    handle(key.data)

    def _follow_socket_map(self) -> None:
        present = self._dispatchers.copy()
        if present == self._known:
            return
        for fd, _ in self._known.items() - present.items():
            self._awake.discard(fd)
            if fd in self._selector.get_map():
                self._selector.unregister(fd)
        self._awake.update(fd for fd, _ in present.items() - self._known.items())
        self._known = present

    def _watch(self, fd: int) -> bool:
        """Register what a dispatcher waits for. Return whether that can change with no event."""
        dispatcher = self._known[fd]
        # This is read first, because a thread that is answering may finish at any moment.
        unattended = isinstance(dispatcher, HTTPChannel) and not dispatcher.requests
        events = selectors.EVENT_READ if dispatcher.readable() else 0
        if dispatcher.writable() and not dispatcher.accepting:
            events |= selectors.EVENT_WRITE
        key = self._selector.get_map().get(fd)
        if key and key.events != events:
            self._selector.unregister(fd)
        if events and (not key or key.events != events):
            self._selector.register(fd, events, dispatcher)
        return not (unattended and events == selectors.EVENT_READ)
