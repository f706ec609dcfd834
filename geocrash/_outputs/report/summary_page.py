"""The report's first page. Each list on it has a bounded length, so that it stays one page for any site."""

from collections.abc import Iterator

from geocrash._assess.assessment import Assessment
from geocrash._errors import cut
from geocrash._notes import listed
from geocrash._outputs import headline
from geocrash._outputs.headline import Qualifier
from geocrash._outputs.maps.drawn import main_sources
from geocrash._outputs.pages import verdict_facts
from geocrash._outputs.report.content import Block, Heading, Paragraph, TextGrid, VerdictBox
from geocrash._outputs.text import told_apart
from geocrash._outputs.wording import KIND_WORDS, frequency_text, percent_text, verdict_sentence
from geocrash._studies.review import Review

_MOST_SOURCES, _LONGEST_NAME = 5, 40


def summary_page(review: Review) -> Iterator[Block]:
    found = review.assessment
    yield Heading("Summary", 1, "summary")
    yield VerdictBox(frequency_text(found.frequency), verdict_sentence(found), found.verdict, verdict_facts(found))
    if found.is_synthetic:
        yield Paragraph("Uses SYNTHETIC tracks: this is not a result from recorded traffic.", "alert")
    for each in (*headline.qualifiers(found), *_findings(review)):
        yield Paragraph(each.text, "alert" if each.is_alert else "plain", f"{each.title}.")
    yield _largest_sources(found)
    roles = [[role, "", "", ""] for role in ("Prepared by", "Checked by")]
    yield TextGrid(("", "Name and organisation", "Signature", "Date"), roles, is_form=True)


def _findings(review: Review) -> Iterator[Qualifier]:
    found, check = review.assessment, review.cross_check
    if review.uncertainty is not None:
        yield headline.spread(review.uncertainty)
    if check is not None:
        # Only a disagreement names sources, and so has no bound.
        yield Qualifier(
            "Cross-check", cut(check.conclusion, 200) if check.disagrees else check.conclusion, check.disagrees
        )
    if screens := [each for each in found.checks if each.passed is not None]:
        failed = [cut(each.name, _LONGEST_NAME) for each in screens if not each.passed]
        text = f"Met: {len(screens) - len(failed)} of {len(screens)}."
        yield Qualifier("Screening checks", f"{text} NOT MET: {listed(failed, 3)}." if failed else text, bool(failed))
    if apart := [
        f"{cut(each.name, _LONGEST_NAME)}, {frequency_text(each.frequency)} a year" for each in found.other_hazards
    ]:
        yield Qualifier("Apart from the total", f"{listed(apart, 3, '; ')}.")
    count = sum(each.weight == "verdict" for each in review.advisories)
    text = f"{count} of them could change the verdict, as the section Limits sets out."
    yield Qualifier("Warnings", text if count else "None is large enough to change the verdict.", count > 0)


def _largest_sources(found: Assessment) -> TextGrid:
    main = main_sources(found)[:_MOST_SOURCES]
    names = told_apart([each.name for each in main], _LONGEST_NAME)
    parts = [(name, KIND_WORDS[each.kind], each.frequency) for name, each in zip(names, main, strict=True)]
    if rest := found.by_share[len(main) :]:
        parts.append((f"{len(rest)} more", "", sum(each.frequency for each in rest)))
    rows = [
        (name, kind, frequency_text(own), percent_text(own / found.frequency) if found.frequency else "")
        for name, kind, own in parts
    ]
    return TextGrid(("Source", "Kind", "Impacts a year", "Share"), rows, numeric=(2, 3))
