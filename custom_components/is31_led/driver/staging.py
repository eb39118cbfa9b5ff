"""What rendering needs to know of a chip."""

from collections.abc import Mapping
from math import inf

from ..render.fixture import Fixture
from ..render.load import CurrentModel
from ..render.scene import RenderConfig
from .chips.models import ChipModel, I2cModel
from .chips.settings import ChipSettings


def build_current_model(model: ChipModel, settings: ChipSettings) -> CurrentModel | None:
    """Return a chip's load, if its resistor is known."""
    if not (isinstance(model, I2cModel) and model.resistor and settings.resistor):
        return None
    full = model.resistor.milliamps(settings.resistor)
    counts = model.full_scale(settings) + 1
    per_count = tuple(
        0 if output in settings.dc_outputs else full * share / counts
        for output, share in enumerate(model.current_shares(settings), 1)
    )
    return CurrentModel(per_count, settings.dc_outputs, full, settings.current_limit or inf)


def build_render_config(
    model: ChipModel, settings: ChipSettings, fixtures: Mapping[str, Fixture]
) -> RenderConfig:
    """Return the stage of a chip's lights."""
    return RenderConfig(
        fixtures, model.channels, model.full_scale(settings), build_current_model(model, settings)
    )
