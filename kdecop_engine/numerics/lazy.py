"""A cached property for slow work on a server that several people share."""

from functools import cached_property  # noqa: TID251
from typing import TYPE_CHECKING, Any, TypeVar

_Value = TypeVar("_Value")


class lazy(cached_property[_Value]):
    """`cached_property` as it is from Python 3.12 on.

    In 3.11 all instances share one lock, so a pass over one visitor's million rows would hold up
    everybody else.
    """

    if not TYPE_CHECKING:  # the inherited signature is the precise one

        def __get__(self, instance: object, owner: type[Any] | None = None) -> Any:
            if instance is None:
                return self
            value = instance.__dict__[self.attrname] = self.func(instance)
            return value
