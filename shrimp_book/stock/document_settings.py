"""What only people know about the documents. Anything left out appears in them as a prompt."""

from datetime import date
from typing import Literal

from pydantic import Field

from shrimp.settings import Section


class Author(Section):
    name: str = Field(min_length=1, description="As it should be printed.")
    address: str | None = Field(None, description="The author's institution and its address.")


class Participant(Section):
    name: str = Field(min_length=1, description="As it should be printed.")
    role: str | None = Field(None, description="Such as chair or reviewer.")
    affiliation: str | None = Field(None, description="The participant's organisation.")


class Meeting(Section):
    title: str | None = Field(None, description="The exact title of the peer review.")
    dates: str | date | None = Field(None, description="When it was held, as it should be printed.")
    participants: list[Participant] = Field([], description="Those who took part.")


class Document(Section):
    title: str | None = Field(
        None, description="Of the research document. Default: from the stock's name and the year."
    )
    authors: list[Author] = Field([], description="Of the research document.")
    region: str | None = Field(None, description="The region that publishes it.")
    contact: str | None = Field(None, description="The address from which the advisory report is available.")
    meeting: Meeting = Meeting()
    assessment_type: Literal["full", "update"] | None = Field(
        None,
        description="What the advisory report calls itself. An interim update is made by `shrimp update`.",
    )
    approach_approved: str | None = Field(
        None, description="The year in which the approach was approved, with a reference."
    )
    last_full_assessment: str | date | None = Field(None, description="Its date, with a reference.")
    last_update: str | date | None = Field(
        None, description="The date of the last interim-year update, or `none`."
    )
    usr_is_proposed: bool = Field(False, description="Whether the USR is only proposed.")
    illustrations: list[Literal["usr", "harvest_rule"]] = Field(
        [], description="Settings under `advice` that are only examples. The documents say so beside them."
    )
