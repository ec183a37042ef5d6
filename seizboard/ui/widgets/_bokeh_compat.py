"""Remember the defaults of Bokeh's properties, which it works out anew on every read.

That is about half the time that a page takes to build and send. This changes Bokeh for the whole
process, so only `seizboard serve`, which owns its process, asks for it.
"""

from functools import cache
from typing import Any

from bokeh.core.property.descriptors import PropertyDescriptor

_IMMUTABLE = (type(None), bool, int, float, str)


@cache
def remember_defaults() -> None:
    descriptor: Any = PropertyDescriptor
    if not all(hasattr(descriptor, name) for name in ("_get_default", "has_unstable_default")):
        return  # A Bokeh that works otherwise is only slower.
    get_default, has_unstable_default = descriptor._get_default, descriptor.has_unstable_default
    defaults: dict[tuple[type, str], Any] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def is_unstable(self: Any, model: Any) -> bool:
        if (key := (type(model), self.name)) not in unstable:
            unstable[key] = has_unstable_default(self, model)
        return unstable[key]

    def default(self: Any, model: Any) -> Any:
        if model.__dict__.get("__themed_values__"):
            return get_default(self, model)
        if (key := (type(model), self.name)) in defaults:
            return defaults[key]
        value = get_default(self, model)
        if type(value) in _IMMUTABLE and not is_unstable(self, model):
            defaults[key] = value
        return value

    descriptor._get_default, descriptor.has_unstable_default = default, is_unstable
