from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from shrimp_book.publish.unshown import without_unshown


def test_prose_goes_with_its_figure_only_if_it_is_tagged():
    details = {"shrimp": {"kind": "figure", "name": "drawn"}}
    code = new_code_cell(outputs=[new_output("display_data", {"text/plain": ""}, metadata=details)])
    tagged = [
        new_markdown_cell(text, metadata={"tags": ["if-shown"]})
        for text in (
            "{numref}`fig-drawn`",
            "{numref}`fig-drawn` and {numref}`fig-absent`",
            "{numref}`tab-drawn`",
        )
    ]
    mistaken = new_markdown_cell("{numref}`fig-absent`")  # stays, so that the build reports it
    assert without_unshown([code, *tagged, mistaken]) == [code, tagged[0], mistaken]
