"""JSON as people annotate it, and where it can mean two things."""

import json

import pytest

from hardsearch.errors import InputError

PATH = {"a // b": ["#c"], "#c": ["a // b", '/* "d" */'], '/* "d" */': ["#c"]}


@pytest.mark.parametrize("name", ["graph", "graph.json"])
@pytest.mark.parametrize("comment", ['// it is 5" long\n', "/* two\n // lines */", "# /* so\n", "% so\n"])
def test_a_comment_may_stand_anywhere_and_a_label_is_never_one(read, name, comment):
    text = json.dumps(PATH)
    for commented in comment + text, "{" + comment + text[1:], text.replace("],", "]," + comment) + comment:
        assert read(commented, name).instance.preferences() == PATH


def test_a_fault_after_a_comment_keeps_its_place_and_an_open_comment_hides_no_graph(read_all):
    with pytest.raises(InputError, match="line 2: not valid JSON at column 15"):
        read_all('{"a": /* one\ntwo */ ["b"], b: ["a"]}', "graph.json")
    with pytest.raises(InputError, match="line 2: not valid JSON"):
        read_all(f"{json.dumps(PATH)}\n/* and\n" + '{"a": ["b"], "b": ["a"]}', "graph.json")


@pytest.mark.parametrize("options", [{}, {"input_format": "adjlist"}])
@pytest.mark.parametrize("text", ["hard one", "1,2"])
def test_a_remark_is_not_read_as_neighbours(read, text, options):
    with pytest.raises(InputError, match=f"the key '_comment' has the text '{text}': give a list"):
        read(json.dumps({"_comment": text, "1": [2], "2": [1]}), **options)


def test_a_word_is_read_as_letters_in_silence_only_if_they_are_keys(read):
    def warnings(lists):
        return [note for note in read(json.dumps(lists), input_format="adjlist").notes if "warning" in note]

    assert not warnings({"a": "bc", "b": "c", "c": ""})
    assert "each of its characters" in warnings({"ann": "bob", "bob": "cy"})[0]
    with pytest.raises(InputError, match="'ann' has the text 'bob'"):
        read('{"ann": "bob", "bob": "ann"}')


def test_pairs_of_lists_are_graphs_with_a_warning_that_names_the_other_reading(read_all):
    text = json.dumps([[(0, 1), (0, 2)], [(0, 2), (1, 2)], [(1, 2), (1, 3)]])
    assert ["if it is an edge" in "".join(one.notes) for one in read_all(text, "p.json")] == [True] * 3
    [path] = read_all(text, "p.json", input_format="edgelist")
    assert (path.instance.vertices, path.instance.edges) == (4, 3)
    plain = read_all(json.dumps([[(0, 1), (0, 2)], [(0, 1), (1, 2), (2, 3)]]), "p.json")
    assert len(plain) == 2 and not any("warning" in note for one in plain for note in one.notes)
