import io

import docx


def test_a_sites_word_file_gives_each_reader_what_their_page_does(bench, office, client_of):
    office.pine.name = "Pine <b>&\x0b"
    office.pine.save()
    run = bench.run([*bench.usual(), *bench.cells(office.pine, 1, 0, 2)], publish=True)

    def text_for(user, query=""):
        response = client_of(user).get(f"/runs/{run.pk}/report.docx{query}")
        document = docx.Document(io.BytesIO(response.content))
        return "".join(document.element.xpath("//w:t/text()"))

    exact, rounded = text_for(office.admin), text_for(office.viewer)
    assert "Pine <b>&" in exact and "Pine <b>&" in rounded
    assert "1,622" in exact and "private-name.csv" in exact
    assert "1,622" not in rounded and "1,620" in rounded and "private-name.csv" not in rounded
    assert "Pine" not in text_for(office.oak_reviewer)
    outside = client_of(office.oak_reviewer).get(
        f"/runs/{run.pk}/report.docx?area={office.pine.pk}"
    )
    assert outside.status_code == 404
