import pandas as pd
from figures import recorded_cell
from nbformat.v4 import new_notebook
from stocks import read_stock

from shrimp import Page
from shrimp_book.publish.outputs import as_myst, whole_tables


def test_a_table_for_the_appendix_stays_in_place_only_if_there_is_no_appendix(small, tmp_path):
    with recorded_cell() as cell:
        Page(read_stock(small)).table("apart", pd.DataFrame({"name": ["ROW"]}), "Apart.", in_appendix=True)
    (table,) = whole_tables(new_notebook(cells=[cell]))
    assert ":name: tab-apart\n" in table and "ROW" in table and "in full" not in table
    assert as_myst(cell, tmp_path, has_appendix=True) == []
    assert as_myst(cell, tmp_path) == [table]
