import io
import zipfile
from copy import copy

import docx
import pytest
from django.utils import translation
from lxml import html

from estimation.reports._printed_map import LOOKS, _label
from estimation.reports._word import write_word
from estimation.reports.counts import VERDICTS

HOSTILE = "<w:p/> & {PAGE} =1+1"


def word_of(body, rtl=False):
    page = html.document_fromstring(
        f"<html><head><title>T</title></head><body>{body}</body></html>"
    )
    write_word(page, file := io.BytesIO(), None, "fa" if rtl else "en", rtl)
    return docx.Document(file)


def all_text(document):
    return "".join(document.element.xpath("//w:t/text()"))


@pytest.fixture(scope="module")
def report(assessment):
    with assessment._at_hand():
        return assessment._document.page, assessment._document.word()


def test_word_has_the_pages_headings_tables_and_figures_after_a_summary(report, assessment):
    page, file = report
    document = docx.Document(io.BytesIO(file))
    headings = [p.text for p in document.paragraphs if p.style.name == "Heading 1"]
    in_page = [each.text_content() for each in page.xpath("//section//h2")]
    in_page.remove("Methods without a result")
    assert headings == in_page
    assert headings[0] == "Summary" and {"Where deaths are missed", "Methods"} < set(headings)
    assert document.element.xpath("//w:hyperlink/@w:anchor") == document.element.xpath(
        "//w:bookmarkStart/@w:name"
    )
    assert len(document.element.xpath("//w:hyperlink")) == len(headings)
    text = all_text(document)
    for cell in page.xpath("//table//td[contains(@class, 'number')]/strong"):
        assert cell.text in text
    assert str(assessment).splitlines()[0] in text
    rows = [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]
    for area in assessment.results[1:]:
        assert [area["name"], f"{area['deaths']['total']:,.0f}"] in [row[:2] for row in rows]
    assert "Map of completeness against the target" in document.element.xpath("//wp:docPr/@descr")
    assert zipfile.ZipFile(io.BytesIO(file)).testzip() is None


def test_the_methods_name_and_cite_only_what_the_run_did(report):
    text = report[0].text_content()
    assert "national ID" in text and "No doubtful pair was decided by a reviewer." in text
    assert "Fellegi IP" in text and "Chapman DG" in text and "Moultrie" not in text
    assert "Fay MP" in text and "Ahmad OB" not in text  # no population, so no standardised rate


def test_a_section_that_word_has_never_seen_appears_with_users_text_as_text():
    name = HOSTILE.replace("&", "&amp;").replace("<", "&lt;")
    document = word_of(
        f"<section><h2>New</h2><aside><p>{name}</p></aside><table><tr><th>{name}</th><td>1</td>"
        "</tr><tr><td colspan='2'>Both</td></tr></table></section>"
    )
    assert [(p.style.name, p.text) for p in document.paragraphs][:2] == [
        ("Heading 1", "New"),
        ("Normal", HOSTILE),
    ]
    cells = [[cell.text for cell in row.cells] for row in document.tables[0].rows]
    assert cells == [[HOSTILE, "1"], ["Both", "Both"]]


def test_persian_runs_from_the_right_and_a_latin_name_in_it_from_the_left():
    body = "<p>فایل \u2068list 2.csv\u2069 با ۸۲٪</p><table><tr><td>یک</td></tr></table>"
    document = word_of(body, rtl=True)
    runs = [(run.text.strip("\u200f "), bool(run.font.rtl)) for run in document.paragraphs[0].runs]
    assert runs == [("فایل", True), ("list 2.csv", False), ("با ۸۲٪", True)]
    assert not document.element.xpath("//w:p[not(w:pPr/w:bidi)]")
    assert document.element.xpath("//w:tblPr/w:bidiVisual")


def test_a_column_is_as_wide_as_its_headings_longest_word_and_a_short_table_is_not_split():
    headings = "".join(f"<th scope='col'>{each}</th>" for each in ("Source", "Recuperadas"))
    row = f"<tr><td>{'long name ' * 12}</td><td>0</td></tr>"
    body = f"<h2>Lists</h2><p>Lead</p><table><thead><tr>{headings}</tr></thead>{row * 2}</table>"
    (table,), (_, lead, _) = word_of(body).tables, word_of(body).paragraphs
    assert lead.paragraph_format.keep_with_next
    # The word is 57 points wide in 8-point DejaVu Sans Bold, and the margins are 7.
    assert table.columns[1].width.pt > 64
    kept = [each.cells[0].paragraphs[0].paragraph_format.keep_with_next for each in table.rows]
    assert kept == [True, True, None]


def test_the_map_gives_each_areas_figure(assessment):
    with assessment._at_hand():
        labels = set(map(_label, assessment._document.map.parts))
    districts = assessment.areas.query("level == 2").itertuples()
    assert labels == {f"{each.name}\n{each.completeness:.0%}" for each in districts}


def test_the_map_tells_every_verdict_apart_without_colour():
    def shade(fill):
        red, green, blue = bytes.fromhex(fill[1:])
        return round((0.3 * red + 0.59 * green + 0.11 * blue) / 80)

    assert len({(shade(LOOKS[each][0]), LOOKS[each][1]) for each in VERDICTS}) == len(VERDICTS)


def test_a_french_report_is_tagged_as_french_and_marked_as_model_translated(assessment):
    with assessment._at_hand(), translation.override("fr"):
        french = copy(assessment._document)
        vars(french).pop("page", None)
        document = docx.Document(io.BytesIO(french.word()))
    assert document.styles["Normal"].element.xpath(".//w:lang/@w:val") == ["fr"]
    assert "par un modèle" in all_text(document).partition("Résumé")[0]
