"""A mesh is known by what was read, from whichever files."""

import pickle
import shutil

import meshio
import numpy as np
import pytest

from osculant.meshes.readers import _other_formats
from osculant.meshes.readers._reading import read_mesh

CORNERS = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])


def write(path, scale=1.0, tag=1):
    path.parent.mkdir(exist_ok=True)
    with np.printoptions(legacy="1.25"):  # meshio writes DOLFIN's numbers by their repr
        meshio.write(path, meshio.Mesh(CORNERS * scale, [("tetra", [[0, 1, 2, 3]])], cell_data={"part": [[tag]]}))
    return path


@pytest.mark.parametrize(
    ("file", "side", "change"),
    [("m.xdmf", "m.h5", {"scale": 2}), ("m.ele", "m.node", {"scale": 2}), ("m.xml", "m_part.xml", {"tag": 2})],
)
def test_a_side_file_counts(tmp_path, file, side, change):
    before = read_mesh(write(tmp_path / "own" / file)).digest
    other = write(tmp_path / "other" / file, **change)
    shutil.copy(other.with_name(side), tmp_path / "own")
    assert before != read_mesh(tmp_path / "own" / file).digest == read_mesh(other).digest


def test_an_unchanged_mesh_is_read_once_and_can_be_sent(tmp_path, monkeypatch):
    first = read_mesh(write(tmp_path / "m.xdmf"))
    monkeypatch.delattr(_other_formats, "_read")
    assert pickle.loads(pickle.dumps(read_mesh(tmp_path / "m.xdmf"))).digest == first.digest


def test_a_decks_digest_follows_its_mesh_and_not_its_spelling(tmp_path):
    deck = "*NODE\n1,0,0\n2,1,0\n3,0,1\n*ELEMENT,TYPE=CPE3,ELSET=a\n1,1,2,3\n*NSET,NSET=b\n1,2\n"

    def digest(file, text):
        (tmp_path / file).write_text(text)
        return read_mesh(tmp_path / file).digest

    assert digest("one.inp", deck) == digest("two.inp", "** a comment\n" + deck.replace("2,1,0", "2, 1.0, 0."))
    changes = [("", ""), ("2,1,0", "2,2,0"), ("=b", "=c"), ("\n1,2\n", "\n1,3\n"), ("1,1,2,3", "1,2,3,1")]
    assert len({digest("one.inp", deck.replace(*change)) for change in changes}) == len(changes)
