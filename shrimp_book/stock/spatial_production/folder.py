"""What the spatial-production report asks of a stock folder: its settings, and its checks."""

from shrimp.errors import Problem
from shrimp.frames import row_problems
from shrimp.spatial_production.settings import Patching, ProductionAdvice, ProductionModel
from shrimp_book.stock.record import FolderRules, Stock
from shrimp_book.stock.settings import Settings
from shrimp_book.stock.spatial_production.tables import TABLES


class SpatialProductionSettings(Settings):
    patches: Patching = Patching()
    model: ProductionModel = ProductionModel()
    advice: ProductionAdvice = ProductionAdvice()


def _diet_problems(stock: Stock) -> list[Problem]:
    if not stock.has("diets"):
        return []
    excess = stock.tables["diets"].query("with_shrimp > stomachs")["with_shrimp"]
    cause = "{} is more than the stomachs".format
    return row_problems(stock.file_names["diets"], excess, "with_shrimp", cause, "correct one")


RULES = FolderRules(SpatialProductionSettings, TABLES, surveys=("tows",), problems=_diet_problems)
