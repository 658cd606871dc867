""".nnf files from other compilers, DOT, and networkx."""

import networkx
import pytest
from support.places import SAILBOAT

import fairdraw as fd

pytestmark = pytest.mark.kernel


@pytest.mark.parametrize(
    ("text", "variables", "count"),
    [
        ("t 1 0", 5, 32),
        ("f 1 0", 5, 0),
        ("nnf 1 0 5\nA 0", None, 32),
        ("nnf 1 0 5\nO 0 0", None, 0),
        ("c a comment\nnnf 1 0 3\r\nL -2\r\n", None, 4),
        # 1 or (not 1 and 2): not smooth, and variable 3 is left out.
        ("nnf 5 4 3\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3", None, 6),
        ("o 1 0\n1 2 1 0\nt 2 0\n1 2 -1 2 0", 3, 6),
        ("t 1 0\nf 8 0\no 7 0\n7 1 1 0\n7 8 -1 0", 2, 2),
        ("o 1 0\nt 2 0\n1 2 1 2 0\n1 2 -2 3 0\n1 2 -1 -3 0", 3, 6),
        # Equal or unequal: the two exclude each other, yet no one literal shows it.
        ("o 1 0\no 2 0\no 3 0\nt 4 0\n1 2 0\n1 3 0\n2 4 1 2 0\n2 4 -1 -2 0\n3 4 1 -2 0", 2, 3),
    ],
)
def test_counts(write, text, variables, count):
    assert fd.Space.open(write(text), variables=variables).count() == count


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("nnf 3 2 2\nL 1\nL -1\nA 2 0 1", 4, "node 2 is not decomposable.* variable 1"),
        ("a 1 0\nt 2 0\n1 2 2 0\n1 2 -1 2 0", 1, "node 1 is not decomposable.* variable 2"),
        ("nnf 3 2 2\nL 1\nL 2\nO 0 2 0 1", 4, "node 2 is not deterministic"),
        ("o 1 0\nt 2 0\n1 2 0\n1 2 0", 1, "node 1 is not deterministic"),
        ("nnf 3 2 2\nL 1\nL 2", 1, "promises 3 nodes"),
        ("nnf 2 1\nL 1", 1, "header must read"),
        ("nnf 1 0 2\nL 3", 2, "variable 3 is not among"),
        ("nnf 1 0 2\nL 0", 2, "variable 0 is not among"),
        ("nnf 2 1 2\nL 1\nA 1 1", 3, "does not come before"),
        ("nnf 2 1 2\nL 1\nA 2 0", 3, "expected"),
        ("nnf 1 0 2\nL one", 2, "cannot read"),
        ("o 1 0\n1 2 0", 2, "node 2 is not declared"),
        ("o 1 0\nt 1 0", 2, "declared twice"),
        ("o 1 0\nt 2 0\n1 2 1", 3, "expected"),
        ("t 1 0\nt 2 0\n1 2 0", 3, "constant"),
        ("o 1 0\n1 1 0", 1, "cycle"),
        ("o 2 0\no 3 0\nt 4 0\n2 4 0\n3 4 0", 2, "root is unclear"),
        ("o 1 0\no 2 0\nt 3 0\n2 3 1 0\n", 1, "node 1 has no arcs; is the file cut short"),
        ("o 1 0\no 2 0\nt 3 0\n2 3 1 0\n1 3 -2 0\n", 2, "root is unclear"),
    ],
)
def test_refusals(write, text, line, cause):
    with pytest.raises(fd.ReadError, match=cause) as refusal:
        fd.load(write(text), variables=2)
    assert refusal.value.line == line


def test_too_low_a_node_count_is_only_a_warning(write):
    with pytest.warns(fd.FairdrawWarning, match="promises 1 nodes"):
        assert fd.Space.open(write("nnf 1 2 2\nL 1\nL 2\nA 2 0 1")).count() == 1


def test_d4_files_need_the_number_of_variables(cli, tmp_path):
    path = tmp_path / "boat.nnf"
    cli("compile", SAILBOAT, "-o", path, "--format", "d4", "--given", "Mono=1")
    assert "give --variables N" in cli("count", path).err
    assert cli("count", path, "--variables", 7).out == "4\n"


def test_what_nnf_cannot_hold_is_not_dropped_silently(tmp_path):
    with pytest.warns(fd.FairdrawWarning, match="holds no weights"):
        fd.Space(fd.load(SAILBOAT)).weighted({"Spi": 0.9}).save(tmp_path / "boat.nnf")
    model = fd.Model()
    model.integer("x", 0, 5)
    with pytest.raises(fd.UsageError, match="only Boolean"):
        fd.Space(model).save(tmp_path / "x.nnf")


@pytest.mark.parametrize("given", [{}, {"Multi": True}, {"Hull": False}])
def test_the_networkx_graph_counts_alike(given):
    space = fd.Space(fd.load(SAILBOAT)).given(given)
    graph, counts = space.to_networkx(), {}
    for node in reversed(list(networkx.topological_sort(graph))):
        counts[node] = int(graph.nodes[node]["kind"] != "or")
        for child in graph[node]:
            is_or = graph.nodes[node]["kind"] == "or"
            counts[node] = counts[node] + counts[child] if is_or else counts[node] * counts[child]
    assert counts[graph.graph["root"]] == space.count()


def test_names_stay_text_in_dot(tmp_path):
    model = fd.Model()
    model.choice('a"]; \\N &lt;', ["x\ny"])
    fd.Space(model).save(tmp_path / "a.dot")
    assert r'label="a\"]; \\N &amp;lt; = x\ny"];' in (tmp_path / "a.dot").read_text()
