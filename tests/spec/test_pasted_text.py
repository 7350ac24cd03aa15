import polebench
from helpers import design, saved, synthesised


def test_no_break_spaces_and_markdown_fences_do_no_harm():
    text = design(title="a\xa0b").text.replace(" = ", "\xa0=\u202f").replace("\nband", "\n\xa0\xa0band")
    path = saved("design.toml", f"```toml\n{text}```\n")
    assert polebench.synthesise(path).netlist == synthesised().netlist
