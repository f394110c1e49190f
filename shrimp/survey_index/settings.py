"""The settings of the survey-index report."""

from typing import Literal, Self

from pydantic import Field, PositiveFloat

from shrimp.advice.settings import PeriodAdvice, Rule
from shrimp.settings import Section
from shrimp.survey.settings import Survey

FamilyChoice = Literal["best", "delta-lognormal", "tweedie"]


class IndexModel(Section):
    index: Literal["auto", "spatiotemporal", "design-based"] = Field(
        "auto",
        description="`design-based` is the stratified swept-area estimate, and uses no other setting here. `auto` "
        "takes it if the folder has stratum areas but no grid or soundings, and nothing else is set here.",
    )
    filled_strata: list[str] = Field(
        [],
        description="Strata that joined the survey late. The model fills their earlier years, which are then used.",
    )
    family: FamilyChoice = Field("best", description="Distribution of the tows. `best` takes the lower AIC.")
    depth: Literal["smooth", "quadratic", "none"] = Field(
        "smooth", description="The depth term. The quadratic is in log depth."
    )
    smooth_rank: int = Field(5, ge=3, le=20, description="Basis dimension of the smooth.")
    anisotropy: bool = Field(True, description="Whether ranges may differ with direction.")
    share_range: bool = Field(False, description="Whether the spatial and yearly fields have one range.")
    mesh_vertices: int = Field(
        200, ge=20, le=1000, description="Within the survey area, if no mesh is given."
    )
    cell_km: float = Field(5.0, ge=0.1, description="Side of a grid cell, if no grid is given.")

    def settled(self, has_only_strata: bool) -> Self:
        """With no ``auto``. A model that is set up and lacks its grid is an error, and not a change of method."""
        is_plain = has_only_strata and self.model_fields_set <= {"index"}
        if self.index == "design-based" or (self.index == "auto" and is_plain):
            return self.model_copy(update={"index": "design-based", "filled_strata": []})
        filled = list(dict.fromkeys(self.filled_strata))
        return self.model_copy(update={"index": "spatiotemporal", "filled_strata": filled})


class IndexAdvice(PeriodAdvice):
    lrp: Rule = Field(
        Rule(
            rule="average",
            of=[Rule(rule="recovery"), Rule(rule="geometric_mean", fraction=0.4), Rule(rule="lowest")],
        ),
        description="The limit reference point.",
    )


class Predator(Section):
    family: FamilyChoice = Field(
        "best", description="For the predator whose density is `NAME_kg_km2` in the tows."
    )
    min_mean_kg: PositiveFloat | None = Field(
        None, description="A tow whose fish average less than this counts as zero. Needs `NAME_n_km2`."
    )


class RedFlags(Section):
    fecundity: tuple[float, float] | None = Field(
        None,
        description="`[a, b]`: log10 eggs = a + b log10 length in mm. Gives egg production from the samples.",
    )
    predators: dict[str, Predator] = Field({})
    sub_areas: list[str] | None = Field(None, description="Strata whose own index is a flag. Default: all.")
    mean_years: int = Field(3, ge=1, le=10, description="Years in the running means of eggs and predators.")


class IndexValidation(Section):
    run: bool = Field(
        True, description="Whether to refit the model with fewer years, other meshes and no depth."
    )
    peels: int = Field(3, ge=3, le=50, description="Surveys to peel back.")


class IndexSettings(Section):
    """The parts of ``stock.yml`` that the science reads."""

    seed: int = Field(1, ge=0)
    survey: Survey = Survey()
    model: IndexModel = IndexModel()
    advice: IndexAdvice = IndexAdvice()
    red_flags: RedFlags = RedFlags()
