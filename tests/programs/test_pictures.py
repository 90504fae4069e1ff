"""The extension that draws the manual's pictures."""

import matplotlib.pyplot as plt
import pytest

from docs.pictures import illustrate

DRAW = "```pycon\n>>> import matplotlib.pyplot as plt\n>>> _ = plt.figure(figsize=size)\n\n```\n\n"
SIZE = "```pycon\n>>> size = ({}, 1)\n\n```\n\n"


def test_each_comment_becomes_the_figure_drawn_above_it(tmp_path):
    first, second = SIZE.format(2) + DRAW, "\n\n" + SIZE.format(3) + DRAW
    rest = "\n\n```pycon\n>>> 1 / 0\n\n```\n"  # nothing after the last picture is run
    text = f"{first}<!-- picture: Two\nwide -->{second}<!-- picture: Three -->{rest}"
    image = "```{{image}} out/page-{}.png\n:alt: {}\n:width: 100%\n```".format

    found = illustrate(text, tmp_path / "page.md", tmp_path / "out")

    assert found == first + image(1, "Two wide") + second + image(2, "Three") + rest
    shapes = [plt.imread(file).shape for file in sorted(tmp_path.glob("out/*"))]
    assert [width / height for height, width, _ in shapes] == [2, 3]


def test_a_script_can_draw_the_picture(tmp_path):
    (tmp_path / "draw.py").write_text("import matplotlib.pyplot as plt\nplt.figure(figsize=(4, 1))")
    illustrate("<!-- picture by draw.py: Four -->", tmp_path / "page.md", tmp_path)
    height, width, _ = plt.imread(tmp_path / "page-1.png").shape
    assert width == 4 * height


@pytest.mark.parametrize("count", [0, 2])
def test_a_picture_needs_exactly_one_figure(tmp_path, count):
    text = SIZE.format(1) + DRAW * count + "<!-- picture: One -->"
    with pytest.raises(ValueError, match=rf"Picture 1 of page\.md finds {count} figures"):
        illustrate(text, tmp_path / "page.md", tmp_path)
