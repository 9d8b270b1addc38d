"""A page shows users' text as text, and needs nothing from the network."""

import json
from html.parser import HTMLParser

import pandas as pd
import plotly.graph_objects as go

from skyopt.report import Section, literal, render

HOSTILE = "</script><img src=x onerror=alert(1)>"


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.seen, self.texts = [], []
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        self.seen.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)


def test_users_text_stays_text():
    figure = go.Figure(go.Bar(x=[literal(HOSTILE)], y=[1], name=HOSTILE))
    section = Section(HOSTILE, HOSTILE, [figure], pd.DataFrame({HOSTILE: [HOSTILE]}))
    page = Tags(
        render(HOSTILE, [section], lead=[HOSTILE], figures={HOSTILE: HOSTILE}, warnings=[HOSTILE])
    )
    assert not [tag for tag, attributes in page.seen if tag == "img" or "src" in attributes]
    assert page.texts.count(HOSTILE) == 10
    drawn = json.loads(next(text for text in page.texts if text.startswith('{"data"')))
    assert drawn["data"][0]["x"] == ["&lt;/script&gt;&lt;img src=x onerror=alert(1)&gt;"]


def test_a_long_table_is_cut_and_says_so():
    page = render("Title", [Section("Rows", table=pd.DataFrame({"n": range(1500)}))])
    assert (page.count("<td>"), "The first 200 of 1,500 rows." in page) == (200, True)
