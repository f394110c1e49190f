"""The settings that every report has."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StringConstraints, ValidationInfo, field_validator

from shrimp.advice.interim import Triggers
from shrimp.settings import Section, refusal
from shrimp.survey.settings import BellyBag, Biology, Confidentiality, Fishery, Modes, Survey
from shrimp_book.stock.document_settings import Document
from shrimp_book.stock.schemas import POLYGON_FILES

DEFAULT_REPORT = "delay-difference"
BASE_RUN = "Base"


def _in_any_order(given: object) -> object:
    names = given if isinstance(given, list) else str(given).split(",")
    return ",".join(sorted({str(name).strip().lower() for name in names}))


Languages = Annotated[Literal["en", "fr", "en,fr"], BeforeValidator(_in_any_order)]


class Files(Section):
    decimal: Literal[".", ","] | None = Field(
        None, description="Decimal mark of the tables. Needed only where a number such as 1,234 is ambiguous."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None,
        description="Order of day, month and year. Needed only where a date such as 03/04/2021 is ambiguous.",
    )
    check_plausibility: bool = Field(
        True, description="Whether to refuse values that look like a slip of units, or of a longitude's sign."
    )


class Settings(Section):
    format: Literal[1] = Field(description="Version of the stock folder's format.")
    name: str = Field(min_length=1, description="The stock, as it appears in the title.")
    species: str | None = Field(None, description="Scientific name.")
    report: Annotated[str, StringConstraints(to_lower=True)] = Field(
        DEFAULT_REPORT, description="The method. Each has its section below."
    )
    crs: str | None = Field(
        None,
        description="Projection of x_km and y_km, such as EPSG:32620. Default: the stock's UTM zone. One that "
        "distorts distances by over 2% is replaced, with a notice, unless a table is in km.",
    )
    simulated: list[str] = Field([], description="Tables that are not real data. The document labels them.")
    seed: int = Field(1, ge=0, description="Seed for knots, bootstraps and draws.")
    language: Languages = Field(
        "en", description="The editions that `shrimp build` writes, unless it is given `--language`."
    )
    exclude_years: list[Annotated[int, Field(ge=1800, le=2200)]] = Field(
        [],
        description="The surveys of these years are left out of every table. Catches and catch rates stay.",
    )
    runs: dict[str, dict[str, Any]] = Field(
        {},
        max_length=20,
        description="Other runs to set beside this one. Each has a name, and any settings, nested as they are here: "
        "`{Without 2020: {exclude_years: [2020]}}`.",
    )
    triggers: Triggers = Triggers()
    document: Document = Document()
    files: Files = Files()
    biology: Biology = Biology()
    survey: Survey = Survey()
    belly_bag: BellyBag = BellyBag()
    modes: Modes = Modes()
    fishery: Fishery = Fishery()
    confidentiality: Confidentiality = Confidentiality()

    @field_validator("runs")
    @classmethod
    def _each_differs(cls, runs: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        for name, changes in runs.items():
            if name.strip().lower() in ("", BASE_RUN.lower()):
                raise refusal(
                    f"has a run named '{name}'", f"name it, and leave {BASE_RUN} for the assessment"
                )
            if not changes or "runs" in changes:
                cause = "has runs of its own" if changes else "changes nothing"
                raise refusal(f"has a run '{name}' that {cause}", "give it the settings that differ")
        return runs

    @field_validator("simulated")
    @classmethod
    def _known_tables(cls, names: list[str], info: ValidationInfo) -> list[str]:
        if info.context is None:
            return names
        known = sorted({*info.context["tables"], *POLYGON_FILES, "indicators"})
        if unknown := [name for name in names if name not in known]:
            raise ValueError(f"'{unknown[0]}' is not a table; the tables are {', '.join(known)}")
        return names

    @field_validator("crs")
    @classmethod
    def _projected_in_metres(cls, code: str | None) -> str | None:
        import pyproj

        try:
            if code is None or pyproj.CRS(code).axis_info[0].unit_name == "metre":
                return code
        except pyproj.exceptions.CRSError:
            pass
        raise ValueError("it should be a known projection in metres, such as EPSG:32620")
