from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from estimation.methods.outcome import Chart, Series
from estimation.reports._charts import COLOURS, chart_table, draw, render_svg
from jobs.messages import message

pytestmark = pytest.mark.filterwarnings("error")

LABEL = message("Deaths")
STYLES = ["line", "dashed", "points", "line_points", "bars"]


def chart(*series, **settings):
    return Chart(message("Title"), message("Age"), LABEL, list(series), **settings)


def series(style="points", x=(1, 2, 3), y=(0.5, 0.7, 0.9), **limits):
    return Series(LABEL, style, list(x), list(y), **limits)


def axes(drawn, translate=str, rtl=False):
    figure = draw(drawn, translate, rtl=rtl)
    figure.draw_without_rendering()
    return figure.axes[0]


def texts(labels):
    return [label.get_text() for label in labels]


@pytest.mark.parametrize("horizontal", [False, True])
@pytest.mark.parametrize("log_y", [False, True])
def test_every_style_is_drawn_despite_gaps_and_zeros(horizontal, log_y):
    limits = {"low": [0, None, 0.5], "high": [1, None, 2]}
    drawn = chart(
        *(series(style, y=(0, None, 0.9), **limits) for style in STYLES),
        x_band=(1, 2),
        y_rule=1,
        log_y=log_y,
        horizontal=horizontal,
    )
    svg = render_svg(drawn, str, rtl=horizontal)
    assert all(colour.encode() in svg for colour in COLOURS[: len(STYLES)])
    assert b"<text" not in svg


def test_threads_draw_the_same_bytes():
    drawn = chart(series(), series("bars"), series("bars"))
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: render_svg(drawn, str, rtl=True), range(3)))) == 1


@pytest.mark.parametrize("name", [r"$\frac{$", "--><script>alert(1)</script>", "a@b & c"])
def test_a_users_text_stays_text(name):
    named = Series(message("%(name)s", name=name), "bars", [name], [1])
    svg = render_svg(replace(chart(named, named), x_label=named.label), str, rtl=False)
    assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert b"script" not in svg


@pytest.mark.parametrize("log_y", [False, True])
def test_a_chart_with_no_values_is_still_a_picture(log_y):
    for empty in (chart(log_y=log_y), chart(series(y=[None] * 3), log_y=log_y)):
        assert ElementTree.fromstring(render_svg(empty, str, rtl=False)).tag.endswith("svg")


def test_ticks_are_written_in_the_format_of_their_axis():
    drawn = axes(chart(series(x=(2010, 2011, 2012)), x_format="year", y_format="percent"))
    assert {"2010", "2011", "2012"} <= set(texts(drawn.get_xticklabels()))
    assert "70%" in texts(drawn.get_yticklabels())


def test_labels_are_translated():
    assert axes(chart(series()), str.upper).get_xlabel() == "AGE"


def test_a_ranking_runs_from_the_top_and_keeps_namesakes_apart():
    drawn = axes(chart(series(x=("Oak", "Elm", "Oak")), horizontal=True))
    assert texts(drawn.get_yticklabels()) == ["Oak", "Elm", "Oak"]
    assert drawn.yaxis_inverted()


def test_series_differ_in_more_than_colour():
    first, second = axes(chart(series("line_points"), series("line_points"))).lines
    assert first.get_marker() != second.get_marker()
    assert first.get_linestyle() != second.get_linestyle()


def test_the_table_lines_series_up_by_x():
    limited = series(x=(3, 1), y=(30, 10), low=[29, 9], high=[31, 11])
    table = chart_table(chart(limited, series(x=(2, 3), y=(5, 6)), y_format="count"))
    assert table.rows == [[1, 10, 9, 11, None], [2, None, None, None, 5], [3, 30, 29, 31, 6]]
    assert [column.format for column in table.columns] == ["decimal", *["count"] * 4]


def test_the_table_keeps_the_order_and_repeats_of_categories():
    table = chart_table(chart(series(x=("Oak", "Elm", "Oak"), y=(1, 2, 3))))
    assert table.rows == [["Oak", 1], ["Elm", 2], ["Oak", 3]]
