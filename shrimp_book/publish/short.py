"""A document of one chapter: the advisory report, a comparison of runs, an update, or a region's report."""

import shutil
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from shrimp.inference.parallel import in_parallel
from shrimp.language import Edition, current, writing
from shrimp_book.cache import keep_words, kept_words, software_key
from shrimp_book.paths import BUNDLED
from shrimp_book.publish import html, untranslated
from shrimp_book.publish.chapters import Part
from shrimp_book.publish.execute import Step
from shrimp_book.publish.own_prose import OwnProse
from shrimp_book.publish.sources import naming_sources
from shrimp_book.publish.sphinx_run import build_site, digests, start_early
from shrimp_book.publish.staging import require_closed, staged_together
from shrimp_book.publish.title import Title

PRINTED = ("pdf", "docx")
Subject = TypeVar("Subject")


@dataclass(frozen=True)
class Short(Generic[Subject]):
    """What is particular to one kind. Each function is called in the language that is being written."""

    kind: str  # the name of its chapter, and of what its provenance records
    file: str  # the name of its documents, without a suffix
    read: Callable[[], Subject]
    prose: Callable[[Subject, list[Part]], OwnProse]
    title: Callable[[Subject], Title]
    write_results: Callable[[Subject, Path, Path], None]  # from its executed notebooks, into a build's folder
    french: Edition
    provenance: dict[str, Any]
    previous: Path | None = None
    parameters: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # any more, by language


def write_editions(short: Short, targets: Mapping[str, Path], formats: Collection[str], step: Step) -> None:
    """``targets`` has a folder for each language. If they share one, the French files' names end in ``-fr``.

    The result files always come from the chapter in English, so they are the same in every edition.
    """
    from shrimp_book.publish import one_chapter

    part = Part({}, [BUNDLED / "notebooks" / f"{short.kind}.md"])
    is_shared = len(set(targets.values())) < len(targets)
    suffixes = [suffix for suffix in PRINTED if suffix in formats]
    notes: list[str] = []
    records = {}
    for language, target in targets.items():
        require_closed(target)
        records[target] = short.provenance | {
            "kind": short.kind,
            "language": ",".join(targets) if is_shared else language,
        }
    with staged_together(records) as places, one_chapter.own_kernel():
        scratch = next(iter(places.values()))[1]
        for language in dict.fromkeys(["en", *targets]):
            with writing(short.french if language == "fr" else Edition()):
                with step(f"Running chapter {short.kind}" + ", in French" * (language == "fr")):
                    subject, executed = short.read(), scratch / language / "notebooks"
                    prose, more = short.prose(subject, [part]), short.parameters.get(language, {})
                    text = one_chapter.run_chapter(part.pages[0], subject, short.previous, False, **more)
                    executed.mkdir(parents=True)
                    (executed / part.executed_name(part.pages[0])).write_text(text, "utf-8")
                    prose.add_to_chapters([part], executed)
                if language == "en":
                    for output, _ in places.values():
                        short.write_results(subject, executed, output)
                if language not in targets:
                    continue
                output, end = places[targets[language]][0], "-fr" * (is_shared and language == "fr")
                shutil.copytree(executed, output / f"notebooks{end}")
                with step("Writing the document"):
                    files = [output / f"{short.file}{end}.{suffix}" for suffix in suffixes]
                    name = f"{short.kind} {targets[language]} {language}"
                    print_short(
                        part, prose, short.title(subject), executed, scratch / language / "work", files, name
                    )
                    start_early()
                notes += [
                    *prose.notices,
                    *(() if current().is_english else untranslated.notes(prose, executed)),
                ]
    for note in dict.fromkeys(notes):
        print(note, file=sys.stderr)


def print_short(
    part: Part,
    prose: OwnProse,
    title: Title,
    executed: Path,
    work: Path,
    files: list[Path],
    name: str,
    research_site: Path | None = None,
) -> None:
    """To ``files`` of Word or PDF. ``name`` identifies the document, and it may cite the ``research_site``.

    Most edits to prose leave it as it was.
    """
    if not files:
        return
    sources, site, page = work / "book", work / "site", part.pages[0].stem
    html.lay_out_short(part, prose, executed, sources, research_site)
    key = (digests(sources), asdict(title), [file.suffix for file in files], software_key())
    if contents := kept_words(page, key):
        for file, content in zip(files, contents, strict=True):
            file.write_bytes(content)
        return
    config = html.configuration(title)
    # A link to a chapter of the research document stays as its words.
    config["sphinx"]["config"]["suppress_warnings"].append("myst.xref_missing")
    with naming_sources(sources):
        build_site(config, sources, site, name, software_key())
        print_pages(site, [page], title, work, files)
    keep_words(page, key, [file.read_bytes() for file in files])


def print_pages(site: Path, pages: list[str], title: Title, work: Path, files: list[Path]) -> None:
    """To ``files`` of Word and PDF, side by side: pandoc and Typst do not hold Python's lock."""
    # Only now, so that a web book alone does not wait for their imports.
    from shrimp_book.publish.pdf import write_pdf
    from shrimp_book.publish.printable import join_pages
    from shrimp_book.publish.word import write_word

    document = join_pages(site, pages)

    def write(file: Path) -> None:
        (write_pdf if file.suffix == ".pdf" else write_word)(document, title, site, work / file.name, file)

    in_parallel(write, files)
