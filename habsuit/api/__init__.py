"""The functions and classes that ``habsuit`` offers to scripts."""

from habsuit.abundance.estimate import Estimate
from habsuit.api.abundance import ChapmanResult, capture_periods, carle_strub, chapman, schnabel
from habsuit.api.habitat import (
    HabitatResult,
    area_where,
    channel_indices,
    suitable_habitat,
    tributaries,
)
from habsuit.api.occurrence import HotSpotResult, ProbitResult, hot_spots, probit
from habsuit.api.population import PopulationResult, population
from habsuit.api.study import StudyResult, open_results, run_study
from habsuit.api.use import HabitatUseResult, habitat_use
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import HabsuitWarning, InputError
from habsuit.habitat.criteria import Criteria
from habsuit.occurrence.hotspots.settings import HotSpotSettings
from habsuit.occurrence.settings import OccurrenceSettings
from habsuit.samples import sample_path

__all__ = [
    "ChannelSettings",
    "ChapmanResult",
    "Criteria",
    "Estimate",
    "HabitatResult",
    "HabitatUseResult",
    "HabsuitWarning",
    "HotSpotResult",
    "HotSpotSettings",
    "InputError",
    "OccurrenceSettings",
    "PopulationResult",
    "ProbitResult",
    "StudyResult",
    "area_where",
    "capture_periods",
    "carle_strub",
    "channel_indices",
    "chapman",
    "habitat_use",
    "hot_spots",
    "open_results",
    "population",
    "probit",
    "run_study",
    "sample_path",
    "schnabel",
    "suitable_habitat",
    "tributaries",
]
