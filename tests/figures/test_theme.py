import numpy as np
import pandas as pd

from rdpg_core.figures import positions, tables, theme


def colour_of_each(labels):
    colours = np.empty(len(labels), object)
    for _, colour, members in theme.groups(labels, len(labels)):
        colours[members] = colour
    return colours.tolist()


def test_sixty_groups_have_sixty_colours_and_none_is_the_grey_of_no_group():
    assert len({theme.group_colour(number) for number in range(-1, 60)}) == 61


def test_a_cluster_has_the_colour_of_the_label_that_it_matches():
    rng = np.random.default_rng(0)
    blocks = rng.integers(15, size=300)
    labels, clusters = pd.Series(blocks).map("team {}".format), rng.permutation(15)[blocks]
    names = theme.cluster_names(clusters, labels)
    assert colour_of_each(names) == colour_of_each(labels)
    assert colour_of_each(names.iloc[:5]) == colour_of_each(labels)[:5]


def test_a_cluster_without_a_label_borrows_no_labels_colour():
    labels = pd.Series([*"aaabbb", None, "c"])
    colours = colour_of_each(theme.cluster_names(np.array([1, 1, 2, 0, 0, 0, 3, -1]), labels))
    assert colours[-1] == theme.NEUTRAL
    assert not {colours[2], colours[6]} & set(theme.label_colours(labels).values())


def test_a_grids_numbers_are_legible_on_its_palest_and_deepest_cells():
    def luminance(colour):
        srgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
        return ((srgb + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722] + 0.05

    heat, numbers = tables.grid(pd.DataFrame([[90, 0], [1, 7]]), "x", "y", ",d").data
    assert list(numbers.text) == ["90", "1", "7"]
    for _, colour in heat.colorscale:  # 4.5 is what WCAG asks of text
        assert luminance(colour) / luminance(numbers.textfont.color) > 4.5


def test_the_selected_are_ringed_and_their_names_stay_text():
    points = np.array([[0, 0], [0.5, 0.5], [1, 1], [0.2, 0.7]])
    view = positions.View(("Al", "<b>Bo</b>", "Cy", "Di"), points, selected=[1], main=[3])
    rings, names = view.marks(points)
    assert rings["customdata"] == [1]
    assert names["text"] == ["&lt;b&gt;Bo&lt;/b&gt;", "Di"]


def test_a_small_mode_is_drawn_whole_and_does_not_dwarf_the_other():
    sides = np.repeat([0, 1], [9000, 10])
    points = np.where(sides[:, None], [10.0, 0], [0, 1.0])
    view = positions.View(tuple(map(str, range(9010))), points, sides=sides)
    assert np.count_nonzero(sides[view.rows]) == 10
    assert view.points(points, np.array([0, 9009])).tolist() == [[0, 1], [1, 0]]
