"""Modules that were released under another name. Importing the old name still works."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module: the one that took its place, and the new name of whatever was renamed in it.
OLD_NAMES: dict[str, tuple[str, dict[str, str]]] = {
    "estimation.charts": ("estimation.reports._charts", {}),
    "estimation.methods.life_tables.entries": (
        "estimation.methods._life_table_methods.entries",
        {},
    ),
    "estimation.methods.life_tables.joined": ("estimation.methods._life_table_methods.joined", {}),
    "estimation.methods.life_tables.modelled": (
        "estimation.methods._life_table_methods.modelled",
        {},
    ),
    "estimation.methods.life_tables.observed": (
        "estimation.methods._life_table_methods.observed",
        {},
    ),
    "estimation.methods.life_tables.survivors": (
        "estimation.methods._life_table_methods.survivors",
        {},
    ),
    "estimation.presenting": ("estimation.reports._presenting", {}),
    "estimation.reports.labels": ("estimation._labels", {}),
    "estimation.reports.shown": (
        "estimation.reports._disclosed",
        {
            "ShownRun": "DisclosedRun",
            "ShownArea": "DisclosedArea",
            "ShownMethod": "DisclosedMethod",
        },
    ),
    "estimation.running.ages": ("estimation._tallied.ages", {}),
    "estimation.running.cells": ("estimation._tallied.cells", {}),
    "estimation.running.delivery": ("estimation._tallied.delivery", {}),
    "estimation.running.tree": ("estimation._tallied.tree", {}),
    "linkage.engine.correcting": ("linkage.engine._reassigning", {}),
    "linkage.engine.doubts": (
        "linkage.engine._posterior",
        {"Doubts": "Posterior", "weigh_doubts": "weigh_links"},
    ),
    "linkage.stages.counting": ("linkage.tallies._counting_rules", {}),
    "linkage.stages.snapshot": ("linkage._snapshot", {}),
    "linkage.stages.tallying": ("linkage.tallies._tallying", {}),
    "linkage.upkeep": ("linkage._automatic_jobs", {}),
    "registry.reading.furniture": (
        "registry.reading._non_data_rows",
        {"find_furniture": "find_non_data_rows"},
    ),
}


class OldNames(MetaPathFinder, Loader):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in OLD_NAMES else None

    def exec_module(self, module: ModuleType) -> None:
        home, renamed = OLD_NAMES[module.__name__]
        now = vars(import_module(home))
        vars(module).update({name: now[name] for name in now if not name.startswith("_")})
        vars(module).update({old: now[new] for old, new in renamed.items()})


def install() -> None:
    sys.meta_path.append(OldNames())
