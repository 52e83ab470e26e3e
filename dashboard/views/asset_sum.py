"""On the Asset page: the sum behind its number, its inputs, and what its verdict hangs on."""

from functools import partial

import streamlit as st

from stylobate.core.language.phrases import joined, phrase
from stylobate.core.study.explanation import Explanation
from stylobate.dashboard import explaining
from stylobate.dashboard.widgets import downloads, text


def show(explanation: Explanation) -> None:
    left, right = st.columns(2)
    with left:
        text.heading(explaining.TITLE)
        text.paragraph(explaining.total(explanation))
        header, *lines = explaining.sum_table(explanation)
        text.table(header, lines, narrow=True)
        workbook = partial(explaining.workbook, explanation)
        downloads.button(phrase("The sum, with its formulas (Excel)"), "stylobate-sum.xlsx", workbook)
    with right:
        text.heading(explaining.HINGES)
        text.bullets(explaining.hinge_lines(explanation))
        text.heading(explaining.INPUTS)
        header, *lines = explaining.inputs_table(explanation)
        text.table(header, lines)
        text.small(joined(explaining.grounds(explanation)))
