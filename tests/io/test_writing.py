import csv
import io

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from gms_moo.io.writing import csv_text

TEXTS = st.text(',"\r\n a;', max_size=4).filter(lambda text: not text.startswith("\r"))  # that would be escaped


@given(st.lists(TEXTS, min_size=1, max_size=3, unique=True), st.data())
def test_the_csv_module_reads_back_every_cell(header, data):
    rows = data.draw(st.lists(st.lists(TEXTS, min_size=len(header), max_size=len(header)), max_size=3))
    text = csv_text(pd.DataFrame(rows, columns=header))
    assert list(csv.reader(io.StringIO(text, newline=""))) == [header, *rows]


def test_only_cells_that_need_quotes_get_them():
    assert csv_text(pd.DataFrame({"a": ['say "x"', "y z"], "b,c": [1.5, None]})) == 'a,"b,c"\n"say ""x""",1.5\ny z,\n'
