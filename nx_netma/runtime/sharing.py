"""Work that several callers need, done once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

Made = TypeVar("Made")


@dataclass(eq=False)
class Sharing:
    """A base class for objects that keep whatever is computed from them through `once`."""

    _made: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, make: Callable[..., Made], *arguments: Hashable) -> Made:
        """Return ``make(self, *arguments)``, which is computed only for the first who asks.

        Two threads may both compute it. They get equal results, so neither needs to wait.
        """
        if (make, arguments) not in self._made:
            self._made[make, arguments] = make(self, *arguments)
        return self._made[make, arguments]
