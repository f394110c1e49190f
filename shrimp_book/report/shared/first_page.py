"""The first page, for a manager: the zone, the long view, the risks of each catch, and what could change them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from shrimp.advice.status import Status
from shrimp.language import LANGUAGES, Edition, english, joined, retold, say, translated, writing
from shrimp_book.formats import capitalised, estimate, probability, with_unit
from shrimp_book.report.shared.status_sentences import NOUNS, in_zone, times

ADVICE_WORDS = 500  # the template's limit
_PAGE_WORDS = 420  # in English: as many as one page holds, under its title and context
_HEADINGS = (
    english("Status"),
    english("Trends"),
    english("Ecosystem and Climate Change Considerations"),
    english("Stock Advice"),
)
_SURE = 0.75


@dataclass(frozen=True)
class Spare:
    """A sentence that the page does without if it is full, from the highest ``order`` down. The body has its facts."""

    text: str
    order: int


Bullet = Sequence[str | Spare]  # each must be a Text, so that it can be counted in another language


@dataclass(frozen=True)
class FirstPage:
    status: Sequence[Bullet] = ()
    trends: Sequence[Bullet] = ()
    ecosystem: Sequence[Bullet] = ()
    decision: Sequence[Bullet] = ()  # the policy, and any TAC
    risks: Sequence[Bullet] = ()
    cautions: Sequence[Bullet] = ()

    def __add__(self, other: "FirstPage") -> "FirstPage":
        return FirstPage(**{name: [*own, *vars(other)[name]] for name, own in vars(self).items()})

    def sections(self) -> dict[str, str]:
        """Markdown bullets under the template's four headings."""
        advice = [*self.decision, *self.risks, *self.cautions]
        parts = {"status": self.status, "trends": self.trends, "ecosystem": self.ecosystem, "advice": advice}
        return {name: bullets(paragraphs(own)) for name, own in parts.items()}

    def shortened(self) -> "FirstPage":
        """On one page, and within the template's limit in every language, so that all editions say the same things."""
        page = self
        spares = [
            one for own in vars(self).values() for bullet in own for one in bullet if isinstance(one, Spare)
        ]
        for spare in sorted(spares, key=lambda one: -one.order):
            texts = page._texts()
            if most_words(*texts) < ADVICE_WORDS and _words_in("en", texts) <= _PAGE_WORDS:
                break
            page = page._without(spare)
        return page

    def _without(self, spare: Spare) -> "FirstPage":
        kept = {
            name: [[one for one in bullet if one is not spare] for bullet in own]
            for name, own in vars(self).items()
        }
        return replace(self, **kept)

    def _texts(self) -> list[str]:
        return [
            *map(translated, _HEADINGS),
            *(text for own in vars(self).values() for text in paragraphs(own)),
        ]

    def words(self) -> int:
        return words(*self._texts())


def paragraphs(points: Sequence[Bullet]) -> list[str]:
    texts = (joined(one.text if isinstance(one, Spare) else one for one in bullet) for bullet in points)
    return [retold(text) for text in texts if text]


def words(*texts: str) -> int:
    """A bullet or a table's rule is not a word, and a no-break space does not end one."""
    return sum(bool(word.strip("-|:")) for text in texts for word in text.replace("\u00a0", "_").split())


def most_words(*texts: str) -> int:
    """In the longest edition, without the folder's own translations, so that every edition gets the same count."""
    return max(_words_in(language, texts) for language in LANGUAGES)


def _words_in(language: str, texts: Sequence[str]) -> int:
    with writing(Edition(language)):
        return words(*map(retold, texts))


def bullets(items: Iterable[str]) -> str:
    """One for each paragraph. A table stands between them."""
    parts = [paragraph for item in items for paragraph in item.split("\n\n") if paragraph]
    return "\n".join(f"\n{one}\n" if one.startswith("|") else f"- {one}" for one in parts)


def spelled_out(quantity: str) -> str:
    """The noun, for text that is read apart from the glossary."""
    return say("spawning stock biomass (SSB)") if quantity == "ssb_t" else NOUNS[quantity]


def zone(status: Status) -> str:
    place = _place(status)
    if status.zones.get(status.zone, status.p_above_lrp) < _SURE:
        return say("**The stock is {zone}, though that is far from sure.**", zone=place)
    return say("**The stock is {zone}.**", zone=place)


def size(status: Status, unit: str, is_provisional: bool, is_usr_example: bool) -> str:
    """The estimate beside the reference points, and the chance of being above each."""
    lrp = with_unit(estimate(status.lrp), unit)
    points = say("a limit reference point (LRP) of {level}", level=lrp)
    if is_provisional:
        points = say("a provisional limit reference point (LRP) of {level}", level=lrp)
    chances = say("The chance that it is above the LRP is {chance}.", chance=probability(status.p_above_lrp))
    if status.usr is not None and status.p_above_usr is not None:
        level = with_unit(estimate(status.usr), unit)
        level = say("{level} (an illustration)", level=level) if is_usr_example else level
        points = say("{lrp} and an upper stock reference (USR) of {level}", lrp=points, level=level)
        chances = say(
            "The chance that it is above the LRP is {lrp}, and above the USR {usr}.",
            lrp=probability(status.p_above_lrp),
            usr=probability(status.p_above_usr),
        )
    amount = say(
        "{quantity} in {year} is {value}, against {points}.",
        quantity=capitalised(spelled_out(status.quantity)),
        year=status.year,
        value=with_unit(estimate(status.value), unit),
        points=points,
    )
    return joined([amount, chances])


def what_could_change(sentences: Sequence[str]) -> Bullet:
    """Of ``cautions.weightiest``."""
    if not sentences:
        return []
    return [say("**What could change this.**"), *sentences[:2], *(Spare(one, 1) for one in sentences[2:])]


def in_abstract(status: Status, unit: str) -> str:
    return say(
        "In {year}, {quantity} is estimated at {value}, or {ratio} times the limit reference point (LRP), which puts "
        "the stock {zone}.",
        year=status.year,
        quantity=spelled_out(status.quantity),
        value=with_unit(estimate(status.value), unit),
        ratio=times(status.value / status.lrp),
        zone=_place(status),
    )


def _place(status: Status) -> str:
    return say("above the critical zone") if status.zone == "above the LRP" else in_zone(status.zone)
