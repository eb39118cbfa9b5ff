"""Imports run one way, from the entities down to the bus. docs/architecture.md has the map."""

import ast

from homeassistant.const import Platform
import pytest

from custom_components.is31_led import engine

from .test_packaging import SOURCE

# Each list runs from the bottom up. A module imports only from earlier lines of its list.
INTEGRATION_TIERS = [
    ["engine"],
    ["const"],
    ["config", "core_internals", "errors", "storage", "texts"],
    ["color_names"],
    ["entity_migration", "issues", "registry", "saved_state", "service_fields"],
    ["entity_ids", "transports"],
    ["coordinator"],
    ["disabled_lights", "rows"],
    ["entity", "manager", "wiring_test"],
    ["base_light", "faults"],
    ["blueprints", "card", "flows"],
    list(Platform),
    ["config_flow", "diagnostics", "repairs", "services"],
    ["__init__"],
]
ENGINE_TIERS = [
    ["clock", "errors"],
    ["bus", "rate_limited_logger", "render", "simulator"],
    ["chips"],
    ["hub"],
    ["protocol"],
    ["node"],
    ["__init__"],
]


def imports_of(path):
    """Yield the import statements that run. Imports under TYPE_CHECKING are only for mypy."""
    for statement in ast.parse(path.read_text()).body:
        if not (isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING"):
            for node in ast.walk(statement):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    yield node


def imports_between_parts(root):
    """Yield the file, its part of `root`, and the module that it imports from `root`."""
    for path in root.rglob("*.py"):
        parts = path.relative_to(root).with_suffix("").parts
        for node in imports_of(path):
            if getattr(node, "level", 0) == len(parts):
                for module in [node.module] if node.module else [name.name for name in node.names]:
                    yield path, parts[0], module


@pytest.mark.parametrize(
    ("root", "tiers"),
    [(SOURCE, INTEGRATION_TIERS), (SOURCE / "engine", ENGINE_TIERS)],
    ids=["integration", "engine"],
)
def test_imports_run_one_way(root, tiers):
    tier = {name: number for number, names in enumerate(tiers) for name in names}
    for path, part, module in imports_between_parts(root):
        assert tier[module.split(".")[0]] < tier[part], (path, module)


def test_the_integration_uses_the_engine_only_through_its_api():
    used = set()
    for path, _, module in imports_between_parts(SOURCE):
        assert not module.startswith("engine."), (path, module)
        for node in imports_of(path):
            if getattr(node, "module", None) == "engine":
                used.update(name.name for name in node.names)
    assert used == set(engine.__all__)


def test_the_engine_knows_nothing_of_home_assistant():
    for path in (SOURCE / "engine").rglob("*.py"):
        depth = len(path.relative_to(SOURCE / "engine").parts)
        for node in imports_of(path):
            assert getattr(node, "level", 0) <= depth, path
            for name in ("homeassistant", "voluptuous", "custom_components"):
                assert name not in ast.unparse(node), path


def test_the_simulator_shares_no_code_with_the_driver():
    imports = imports_between_parts(SOURCE / "engine")
    assert {module for _, part, module in imports if part == "simulator"} == {"clock"}
