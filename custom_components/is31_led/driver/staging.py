"""What rendering needs to know of a chip."""

from collections.abc import Mapping
from math import inf

from ..render.fixture import Fixture
from ..render.load import Load
from ..render.scene import Stage
from .chips.models import I2cModel, Model
from .chips.settings import Settings


def load_of(model: Model, settings: Settings) -> Load | None:
    """Return a chip's load, if its resistor is known."""
    if not (isinstance(model, I2cModel) and model.resistor and settings.resistor):
        return None
    full = model.resistor.milliamps(settings.resistor)
    counts = model.full_scale(settings) + 1
    per_count = tuple(
        0 if output in settings.dc_outputs else full * share / counts
        for output, share in enumerate(model.current_shares(settings), 1)
    )
    return Load(per_count, settings.dc_outputs, full, settings.current_limit or inf)


def stage_of(model: Model, settings: Settings, fixtures: Mapping[str, Fixture]) -> Stage:
    """Return the stage of a chip's lights."""
    return Stage(fixtures, model.channels, model.full_scale(settings), load_of(model, settings))
