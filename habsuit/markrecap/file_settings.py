"""What a file of histories does not say about itself, and what a model file may say."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from habsuit.markrecap.model import Model
from habsuit.markrecap.schedule import Design
from habsuit.settings import Settings

FORMAT_VERSION = 1


def _c_hat(value: Any) -> Any:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if value != "median" and not (is_number and 1 <= value < float("inf")):
        raise ValueError(f'it is {value!r}, but should be a number, 1 or more, or "median".')
    return value


CHatSetting = Annotated[float | Literal["median"], BeforeValidator(_c_hat)]


class Layout(Settings):
    """The design of a study, as far as it is needed to read its histories."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    design: Design
    secondaries: tuple[int, ...] | None = None
    intervals: tuple[float, ...] | None = None
    periods: tuple[str, ...] | None = None
    groups: tuple[str, ...] | None = None
    covariates: tuple[str, ...] | None = None
    period_covariates: dict[str, tuple[float | str, ...]] = Field(default={})
    occasion_covariates: dict[str, tuple[float | str, ...]] = Field(default={})
    period_gap_days: int | None = Field(default=None, ge=1)


class ModelFile(Layout):
    """A layout, and the models to compare."""

    format_version: int = FORMAT_VERSION
    c_hat: CHatSetting = 1.0
    c_hat_period: str | None = None
    common: Model = Model()
    models: dict[str, Model] = Field(min_length=1)

    def complete_models(self) -> dict[str, Model]:
        """Each model, with what ``common`` says of the parameters that it leaves out."""

        def stated(model: Model) -> dict[str, Any]:
            return {name: getattr(model, name) for name in model.model_fields_set}

        return {n: Model.of(stated(self.common) | stated(m)) for n, m in self.models.items()}
