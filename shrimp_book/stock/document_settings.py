"""What only people know about the documents. Anything left out appears in them as a prompt, and ``none`` says
that there is no such thing.
"""

from datetime import date
from typing import Any, Literal

from pydantic import Field, TypeAdapter, field_validator

from shrimp.settings import Section, refusal

NONE = "none"


def is_none(value: object) -> bool:
    return isinstance(value, str) and value.strip().lower() == NONE


class Author(Section):
    name: str = Field(min_length=1, description="As it should be printed.")
    address: str | None = Field(None, description="The author's institution and its address.")


class Participant(Section):
    name: str = Field(min_length=1, description="As it should be printed.")
    role: str | None = Field(None, description="Such as chair or reviewer.")
    affiliation: str | None = Field(None, description="The participant's organisation.")


class Meeting(Section):
    title: str | None = Field(
        None, description="The exact title of the peer review. `meeting: none` says that there was none."
    )
    dates: str | date | None = Field(None, description="When it was held, as it should be printed.")
    participants: list[Participant] = Field([], description="Those who took part.")


class Document(Section):
    title: str | None = Field(
        None, description="Of the research document. Default: from the stock's name and the year."
    )
    authors: list[Author] | Literal["none"] = Field([], description="Of the research document, or `none`.")
    region: str | None = Field(None, description="The region that publishes it.")
    contact: str | None = Field(
        None, description="The address from which the advisory report is available, or `none`."
    )
    meeting: Meeting = Meeting()
    assessment_type: Literal["full", "update"] | None = Field(
        None,
        description="What the advisory report calls itself. An interim update is made by `shrimp update`.",
    )
    approach_approved: str | None = Field(
        None, description="The year in which the approach was approved, with a reference, or `none`."
    )
    last_full_assessment: str | date | None = Field(
        None, description="Its date, with a reference, or `none`."
    )
    last_update: str | date | None = Field(
        None, description="The date of the last interim-year update, or `none`."
    )
    usr_is_proposed: bool = Field(False, description="Whether the USR is only proposed.")
    illustrations: list[Literal["usr", "harvest_rule"]] = Field(
        [], description="Settings under `advice` that are only examples. The documents say so beside them."
    )

    @field_validator("authors", mode="before")
    @classmethod
    def _authors_or_none(cls, value: Any) -> Any:
        # The union would report each fault twice, under the names of its types.
        return NONE if is_none(value) else TypeAdapter(list[Author]).validate_python(value)

    @field_validator("meeting", mode="before")
    @classmethod
    def _meeting_or_none(cls, value: Any) -> Any:
        if isinstance(value, str) and not is_none(value):
            raise refusal(f"is '{value}'", "give its title, dates and participants beneath it, or write none")
        return {"title": NONE} if is_none(value) else value
