"""Every model by name: our own, and those of installed packages."""

import importlib
import pkgutil
import warnings
from collections.abc import Iterator, Mapping
from functools import cache
from types import MappingProxyType

from rhfa_drivers import instruments
from rhfa_drivers.model import Model

ENTRY_POINT_GROUP = "rhfa_daq.models"


@cache
def models() -> Mapping[str, Model]:
    found: dict[str, Model] = {}
    for module in pkgutil.iter_modules(instruments.__path__, f"{instruments.__name__}."):
        found |= {model.name: model for model in importlib.import_module(module.name).MODELS}
    for model in _outside_models():
        if found.setdefault(model.name, model) is not model:
            warnings.warn(f"A second model named {model.name} is ignored.", stacklevel=2)
    return MappingProxyType(found)


def _outside_models() -> Iterator[Model]:
    from importlib.metadata import entry_points

    for point in entry_points(group=ENTRY_POINT_GROUP):
        try:
            model = point.load()
            if not isinstance(model, Model):
                raise TypeError("it is no rhfa_drivers.Model")
        except Exception as error:  # a broken package must not stop rigs that do not use it
            warnings.warn(f"The model at {point.value} cannot be loaded: {error}", stacklevel=3)
        else:
            yield model
