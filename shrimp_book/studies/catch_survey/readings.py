"""Whether an index is in tonnes, where the folder does not say. No zone or breach may rest on a guess at it."""

from dataclasses import dataclass

from shrimp.language import joined, say, say_count
from shrimp_book.formats import listed
from shrimp_book.stock.record import Notice, Stock
from shrimp_book.studies.study import Study


@dataclass(frozen=True)
class Readings:
    """The study with the guess, and with every index taken as relative."""

    guessed: Study
    relative: Study

    @property
    def keeps_guess(self) -> bool:
        """Only if something that does not rest on it gives the same zone and breach."""
        if self.guessed.gives_advice and not self.relative.gives_advice:
            return _survey_confirms(self.guessed)
        return _verdict(self.guessed) == _verdict(self.relative)


def _survey_confirms(study: Study) -> bool:
    """The survey alone can only tell which side of the LRP the stock is on."""
    alone = study.survey_status_alone()
    is_above = alone.p_above_lrp > 0.5
    return (
        _verdict(study)[:2] == (is_above, is_above)
        and study.future.is_breached != is_above
        and study.status().usr is None
    )


def _verdict(study: Study) -> tuple[bool | None, ...]:
    """The zone, by the estimate and by its probability, and whether the LRP is breached."""
    if not study.gives_advice:
        return ()
    status = study.status()
    sides = [(status.lrp, status.p_above_lrp), (status.usr or 0, status.p_above_usr or 0)]
    above = [is_above for level, chance in sides for is_above in (status.value > level, chance > 0.5)]
    return (*above, study.future.is_breached)


def notice(guessed: tuple[str, ...], stock: Stock) -> Notice:
    guess = say_count(
        "In {file}, {index} is only guessed to be swept-area biomass in tonnes, from its name and size.",
        "In {file}, {index} are only guessed to be swept-area biomass in tonnes, from their names and sizes.",
        len(guessed),
        file=stock.file_names["indices"],
        index=listed(guessed),
    )
    remedy = say(
        "The guess is dropped if the zone or a breach of the LRP would depend on it. In stock.yml, set {confirmed} "
        "if it is right, or {denied} if no index measures the whole stock in tonnes.",
        confirmed=f"'inputs.swept_area: [{', '.join(guessed)}]'",
        denied="'inputs.swept_area: []'",
    )
    return Notice("guessed-swept-area", joined([guess, remedy]))
