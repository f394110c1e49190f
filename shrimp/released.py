"""The import paths that released chapters use. Stock folders hold copies of those, which must keep running.

Nothing else in the project uses these paths. A name that a released chapter uses must stay, with its arguments, in
one of the modules listed for its old path.
"""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_DD = "methods.delay_difference"
MOVED = {
    "advice.stock_recruit": [f"{_DD}.reference_points.stock_recruit"],
    "assessment": ["methods.base"],
    "assessment.bridge": [f"{_DD}.bridge"],
    "assessment.production_review": ["methods.spatial_production.review"],
    "assessment.reference_points": [f"{_DD}.reference_points.steps"],
    "assessment.spatial_production": ["methods.spatial_production.assessment"],
    "assessment.traffic_lights": [f"{_DD}.traffic_lights.steps"],
    "assessment.validation": [f"{_DD}.validation.steps"],
    "diagnostics": [],
    "diagnostics.residuals": [f"{_DD}.validation.residuals"],
    "figures": [],
    "figures.diagnostics": ["charts.diagnostics"],
    "figures.lengths": ["charts.lengths", "charts.scatter_plots"],
    "figures.maps": ["charts.maps"],
    "figures.reference": ["charts.reference_points", "charts.scatter_plots"],
    "figures.series": ["charts.series"],
    "figures.theme": ["charts.theme"],
    "figures.traffic_lights": [f"{_DD}.traffic_lights.charts"],
    "indicators": [],
    "indicators.catalogue": [f"{_DD}.traffic_lights.catalogue"],
    "indicators.colours": ["advice.colours"],
    "models": [],
    "models.fitting": [f"{_DD}.model.fitting"],
    "models.sampling": [f"{_DD}.model.sampling"],
    "report": [],
    "report.catch_survey_text": ["methods.catch_survey.sentences"],
    "report.contents": ["methods.base"],
    "report.formats": ["page.formats"],
    "report.index_text": ["methods.survey_index.sentences"],
    "report.page": ["page.page"],
    "report.production_text": ["methods.spatial_production.sentences"],
    "report.reference_tables": [f"{_DD}.reference_points.layout"],
    "report.reference_text": [f"{_DD}.reference_points.sentences", f"{_DD}.sentences", f"{_DD}.bridge"],
    "report.results": ["page.record"],
    "report.sentences": ["page.sentences", f"{_DD}.sentences"],
    "report.status_text": ["page.status_sentences"],
    "report.surplus_text": ["methods.catch_survey.production.sentences"],
    "report.tables": ["page.tables", "page.record", f"{_DD}.layout"],
    "report.traffic_text": [f"{_DD}.traffic_lights.sentences"],
    "report.validation_tables": [f"{_DD}.validation.layout"],
    "report.verdicts": [f"{_DD}.validation.verdicts"],
    "survey.numbers": ["methods.catch_survey.numbers"],
    "survey.regression": ["inference.regression"],
}
RENAMED = {
    "bridge_sentences": "bridge",
    "ReferenceSteps": "ReferencePoints",
    "TrafficSteps": "TrafficLights",
    "ValidationSteps": "Validation",
}


class _OldPaths(MetaPathFinder, Loader):
    """Fills an old module with the names of the modules that took its place. The first listed wins."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        return ModuleSpec(name, self, is_package=True) if package == "shrimp" and rest in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        for home in MOVED[module.__name__.removeprefix("shrimp.")]:
            for name, value in vars(importlib.import_module(f"shrimp.{home}")).items():
                # Not the modules that it imports, which would hide an old submodule of the same name.
                if not name.startswith("_") and not isinstance(value, ModuleType):
                    vars(module).setdefault(RENAMED.get(name, name), value)


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _OldPaths())  # first, since an upgrade can leave the old folders behind, empty
