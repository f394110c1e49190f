"""A table of indices as analysts keep it: with blank years, a column for each survey, or a survey of one year."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import pandas as pd

from shrimp.errors import InputError, Problem, refuse
from shrimp.frames import outside_limits
from shrimp.language import say
from shrimp.schemas import INDICES, YEAR, Schema

MIN_INDEX_YEARS = 3
_COLUMNS = {column.name: column for column in INDICES.columns}
# The words that make a column part of another's index, in the order in which they are tried.
_PARTS = {
    # Some programs mean the SE of the index, and others that of its logarithm.
    "spread": r"(log ?)?(se|sd|sem|std ?(err|dev)?|(standard )?(err|errors?|dev|deviation)|var|variance|sigma)( ?log)?"
    r"|ecart type|erreur type|q\d\d+",
    "cv": r"cvs?|rse|coef\w* (of |de )?variation",
    "lower": r"lower|low|lo|lwr|lc[il]|l ?95|ll|inf|inferieure?",
    "upper": r"upper|up|high|hi|upr|uc[il]|u ?95|ul|sup|superieure?",
    "interval": r"ci|ic|cl|conf\w*|min|max|precision|uncertainty",
    "timing": r"timing",
}
_FILLERS = {"95", "ci", "ic", "cl", "limit", "limite", "bound", "of", "de"}
_RATE = r"[cl]?pue|rate|taux|per|par"
_CATCH = r"catch(es)?|captures?|prises?"
_NO_INDEX = (
    r"landings?|landed|debarquements?|removals?|yield|harvest|tac|quota|effort|exploitation|temp|temperature|sst|depth"
    r"|notes?|comments?|commentaires?|remarks?|source|months?|mois|day|date|years?|yr|annee|id"
    r"|tows|sets|stations|hauls|samples|boot\w*|fit|fitted|predicted|residuals?|recruit\w*|recru[et]\w*"
)
_NO_INDEX_ALONE = r"n|f|total|sum|mean of \w+|time|season|fleet|vessel|gear|area|stratum|stock|species|units?"


@dataclass(frozen=True)
class Wide:
    """The layout of a table with a row a year and a column for each index."""

    names: list[str]  # the header, with each column that is read named once
    schema: Schema
    parts: dict[str, dict[str, str]]  # by index, the columns of its value, and any CV, limits and timing
    spreads: list[str]
    others: list[str]

    def stacked(self, file: str, table: pd.DataFrame) -> pd.DataFrame:
        """With a row for each year and index. Each keeps the number of the row that it came from."""
        indices = {
            name: pd.DataFrame(
                {"year": table["year"], "index": name} | {to: table[of] for to, of in own.items()}
            )
            for name, own in self.parts.items()
        }
        refuse(
            replace(one, column=name) for name, rows in indices.items() for one in outside_limits(file, rows)
        )
        return pd.concat(indices.values())

    def notes(self, file: str) -> Iterator[str]:
        """Only their names tell the columns apart, so the analyst is told how they were taken."""
        yield say(
            "{file} has a column for each index. These were read as indices of the stock: {names}. Each is taken at "
            "the start of the year, unless a column such as '{first} timing' says otherwise.",
            file=file,
            names=", ".join(self.parts),
            first=next(iter(self.parts)),
        )
        if self.spreads:
            yield say(
                "Not read in {file}, because their scale is not certain: {names}. To weight an index by its "
                "precision, give its CV in a column such as '{first} CV'.",
                file=file,
                names=", ".join(self.spreads),
                first=next(iter(self.parts)),
            )
        if self.others:
            yield say(
                "Not read in {file}, because their names are not those of an index: {names}. If one is an index, "
                "give it a plain name, such as 'Summer survey'.",
                file=file,
                names=", ".join(self.others),
            )


def wide_layout(file: str, titles: list[str], cells: pd.DataFrame, row: int = 1) -> Wide | None:
    """None unless the header has a year, and no ``index`` or ``value``. ``row`` is the header's."""
    titles = [" ".join(title.split()) for title in titles]
    words = [_words(title) for title in titles]
    if "year" not in words or {"index", "value"} & set(words):
        return None
    kinds = {
        at: _kind(own)
        for at, own in enumerate(words)
        # R and pandas write row names under no heading, or one such as X.
        if own != "year" and titles[at] and not (at == 0 and re.fullmatch(r"unnamed \d+|x|\d", own))
    }
    surveys = [at for at, kind in kinds.items() if kind == "value"]
    if not surveys:
        return None
    names = ["year" if own == "year" else "" for own in words]
    parts: dict[str, dict[str, str]] = {titles[at]: {} for at in surveys}
    columns, problems = [YEAR], []
    for at, kind in kinds.items():
        if kind not in _COLUMNS:
            continue
        owner = at if kind == "value" else _owner(at, kinds, words)
        if owner is None:
            cause = "its name is that of an index's CV, limit or timing, but does not say which index's"
            remedy = f"name it as in '{titles[surveys[0]]} {kind}', or rename it if it is itself an index"
        elif kind in parts[titles[owner]]:
            cause, remedy = "it appears twice", "give each index its own name, and one column of each kind"
        elif kind == "value" and _holds_names(cells.iloc[:, at]):
            cause = "it holds words, and not an index's values"
            remedy = "if they name each row's index, head it 'index' and the numbers 'value'; if not, head it 'notes'"
        else:
            names[at] = (
                titles[at] if titles.count(titles[at]) == 1 or owner == at else f"{titles[owner]} {kind}"
            )
            parts[titles[owner]][kind] = names[at]
            columns.append(replace(_COLUMNS[kind], name=names[at]))
            continue
        problems.append(Problem(file, cause, remedy, row, titles[at]))
    if problems:
        raise InputError(*problems)
    spreads = [titles[at] for at, kind in kinds.items() if kind in ("spread", "interval")]
    others = [titles[at] for at, kind in kinds.items() if kind == "other"]
    return Wide(names, Schema("", tuple(columns), ("year",)), parts, spreads, others)


def _words(title: str) -> str:
    """'FallCV', 'fall_cv' and 'Fall (CV)' are all 'fall cv'."""
    bare = "".join(one for one in unicodedata.normalize("NFD", title) if not unicodedata.combining(one))
    spaced = (
        re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=(CV|SE|SD)\b)", " ", bare).lower().replace("/", " per ")
    )
    plain = " ".join(re.findall(r"[^\W_]+", spaced))
    return re.sub(
        r"\b([cs]) ([ved])\b|\b(cv|se|sd)(?=\d)", lambda at: f"{at[3]} " if at[3] else at[1] + at[2], plain
    )


def _has(words: str, pattern: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", words))


def _kind(words: str) -> str:
    if part := next((part for part, pattern in _PARTS.items() if _has(words, pattern)), None):
        return "other" if _has(words, "catch|landings") and not _has(words, _RATE) else part
    is_other = _has(words, f"{_CATCH}|{_NO_INDEX}") and not _has(words, _RATE)
    return "other" if is_other or re.fullmatch(_NO_INDEX_ALONE, words) else "value"


def _owner(at: int, kinds: dict[int, str], words: list[str]) -> int | None:
    """The index that a CV, limit or timing names. One that names none must follow its index, as every other's does."""
    surveys = [one for one, kind in kinds.items() if kind == "value"]
    stem = set(re.sub(rf"\b({_PARTS[kinds[at]]})\b", "", words[at]).split()) - _FILLERS
    named = {one: set(words[one].split()) - _FILLERS for one in surveys}
    same = [one for one in surveys if named[one] == stem]
    if len(found := same or [one for one in surveys if named[one] >= stem]) == 1:
        return found[0]
    alike = [one for one, kind in kinds.items() if kind == kinds[at]]
    before = [max((survey for survey in surveys if survey < one), default=None) for one in alike]
    # pandas reads a second 'CV' as 'CV.1'.
    return before[alike.index(at)] if before == surveys and all(map(str.isdecimal, stem)) else None


def _holds_names(cells: pd.Series) -> bool:
    texts = pd.Series(cells.dropna().unique()).astype(str).str.strip()
    texts = texts[~texts.str.fullmatch(r"(?i)#?n/?a|nan|null|\W*|=.*")]
    return len(texts) > 0 and not texts.str.match(r"\W*\d").any()


def surveyed(table: pd.DataFrame) -> pd.DataFrame:
    """A blank is a year without a survey. A blank timing is that of the index's other rows."""
    if "timing" in table:
        table = table.assign(
            timing=table["timing"].fillna(table.groupby("index")["timing"].transform("first"))
        )
        table = table.fillna({"timing": "start"})
    return table.dropna(subset="value")


def years_to_fit(table: pd.DataFrame, first: int, last: int, swept_area: Collection[str]) -> pd.Series:
    """By index, its years above zero within the catch history. The last counts, whether or not it is surveyed."""
    caught = table[table["year"].between(first, last) & (table["value"] > 0)]
    counts = caught[caught["year"] < last].groupby("index").size()
    counts = counts.reindex(table["index"].unique(), fill_value=0) + 1
    # A prior gives an index in tonnes its scale, so a new vessel's first survey can be used.
    is_scaled = counts.index.isin(set(caught["index"]) & set(swept_area))
    return counts.mask(is_scaled, counts.clip(lower=MIN_INDEX_YEARS))


def without_short(
    table: pd.DataFrame, first: int, last: int, swept_area: Collection[str], file: str
) -> tuple[pd.DataFrame, dict[str, bool]]:
    """Without the indices that are too short to give their own scale, if any other is left.

    Each has a sentence, and with it whether the index may know what the others do not: a zero, or a later year.
    """
    counts = years_to_fit(table, first, last, swept_area)
    short = [name for name in counts.index[counts < MIN_INDEX_YEARS] if name not in swept_area]
    if (kept := table[~table["index"].isin(short)]).empty:
        return table, {}
    notes = {}
    for name, rows in table[table["index"].isin(short)].groupby("index"):
        text = say(
            "In {file}, {index} was left out, because it has too few years above zero within the catch history to "
            "show a trend. Its last value is {value:,.6g}, in {year}.",
            file=file,
            index=str(name),
            value=float(rows.sort_values("year")["value"].iloc[-1]),
            year=str(rows["year"].max()),
        )
        notes[text] = bool(rows["year"].max() > kept["year"].max() or (rows["value"] == 0).any())
    return kept, notes
