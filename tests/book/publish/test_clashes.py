import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from shrimp_book.publish.clashes import give_way
from shrimp_book.publish.outputs import marked_outputs


def write(path, prose, *shown):
    outputs = [new_output("display_data", {"text/plain": ""}, metadata={"shrimp": one}) for one in shown]
    nbformat.write(new_notebook(cells=[new_markdown_cell(prose), new_code_cell(outputs=outputs)]), path)
    return path


def test_a_bundled_figure_gives_its_name_up_to_the_users(tmp_path):
    figure, table = {"kind": "figure", "name": "fit"}, {"kind": "table", "name": "fit", "csv": ""}
    own = write(tmp_path / "mine.ipynb", "{numref}`fig-fit`", figure)
    bundled = write(tmp_path / "new.ipynb", "{numref}`fig-fit` {numref}`tab-fit`", figure, table)
    before = own.read_bytes()
    give_way([bundled], [own])
    prose, code = nbformat.read(bundled, 4).cells
    assert prose.source == "{numref}`fig-fit_new` {numref}`tab-fit`" and own.read_bytes() == before
    assert [details.name for details in marked_outputs(code)] == ["fit_new", "fit"]
