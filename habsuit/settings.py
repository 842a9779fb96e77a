"""The base of every group of settings: declared once, for validation, help and reports."""

from __future__ import annotations

import inspect
import textwrap
from typing import TYPE_CHECKING, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from habsuit.errors import InputError, Problem
from habsuit.names import suggest

if TYPE_CHECKING:
    _Checked = type(BaseModel)
else:

    class _Checked(type(BaseModel)):
        """Makes a bad argument an InputError, as it is in a study file."""

        def __call__(cls, /, *args, **kwargs):
            try:
                return super().__call__(*args, **kwargs)
            except ValidationError as error:
                raise InputError(*explain(error, cls)) from None

        def __dir__(cls):
            """Keeps 400 lines on Pydantic's own methods out of ``help()``."""
            own = set(super().__dir__()) - set(dir(BaseModel))
            return [name for name in own if not name.startswith("__")]


class Settings(BaseModel, metaclass=_Checked):  # type: ignore[metaclass]
    """Frozen, validated settings. A field's docstring is its help text in the study file."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @classmethod
    def of(cls, values: dict[str, Any]) -> Self:
        """Settings from nested dictionaries, as a study file holds them."""
        return cls(**values)


_Group = TypeVar("_Group", bound=Settings)


def documented(group: type[_Group]) -> type[_Group]:
    """Lists a public group's settings in its docstring, for ``help()``, before any examples."""
    lines = ["Parameters", "----------"]
    for name, field in group.model_fields.items():
        usual = "optional" if isinstance(field.default, Settings) else f"default {field.default!r}"
        text = " ".join((field.description or "").split())
        lines += [f"{name} : {usual}", textwrap.indent(textwrap.fill(text, 88), "    ")]
    head, heading, examples = inspect.cleandoc(group.__doc__ or "").partition("\n\nExamples\n")
    group.__doc__ = head + "\n\n" + "\n".join(lines) + heading + examples
    return group


def group_in(annotation: Any) -> type[Settings] | None:
    """The group of settings that a field holds, alone or in a list or dictionary."""
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        return annotation
    return next(filter(None, map(group_in, getattr(annotation, "__args__", ()))), None)


def explain(error: ValidationError, model: type[Settings]) -> list[Problem]:
    """Pydantic's findings in the words of someone editing a study file."""
    problems = []
    for found in error.errors():
        place = ".".join(str(part) for part in found["loc"])
        if found["type"] == "extra_forbidden":
            group = model
            for part in found["loc"][:-1]:
                field = group.model_fields.get(str(part))
                group = (field and group_in(field.annotation)) or group
            hint = suggest(str(found["loc"][-1]), group.model_fields)
            code, text = "unknown_setting", f"{place} is not a setting. {hint}"
        elif found["type"] == "missing":
            code, text = "missing_setting", f"{place} is required. Add it."
        elif found["type"] == "value_error":
            rule = found["msg"].removeprefix("Value error, ")
            code, text = "bad_setting", f"{place}: {rule}" if place else rule
        else:
            rule = found["msg"].replace("Input should", "it should")
            code, text = "bad_setting", f"{place} is {found['input']!r}, but {rule}."
        problems.append(Problem(text, code, place or None))
    return problems
