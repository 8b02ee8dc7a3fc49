"""CalculiX's own result, laid over ours. What is expected comes of springs in series, or of the file as it is."""

import json
import re

import calculix
import numpy as np
import pytest
from compared_decks import NU, OUTPUT, E, case, deck
from mapped_decks import said
from typer.testing import CliRunner

from osculant.meshes.readers._abaqus_cards import Cards
from osculant.studies import CaseError, cli, load, run
from osculant.studies.output.comparison import sentences
from osculant.studies.pictures.plots import pressure_plot

PENALTY, SINK = 1e6, 1e-3


def in_series(modulus, sink=SINK):
    """The pressure between two unit blocks that the penalty's spring parts."""
    return sink / (2 / modulus + 1 / PENALTY)


def compared(kind, folder, overrides=None, **keys):
    file = calculix.solve(deck(kind, **keys), folder)
    return run(case(kind, file.with_suffix(".inp")), compare=file, overrides=overrides)


@pytest.fixture(scope="module")
def solid(tmp_path_factory):
    return calculix.solve(deck("C3D8"), tmp_path_factory.mktemp("solid"))


@pytest.mark.parametrize(
    ("kind", "request_", "contact"),
    [
        ("C3D8", "*NODE FILE", "SURFACE TO SURFACE"),
        ("C3D20", "*NODE FILE", "SURFACE TO SURFACE"),
        ("C3D20", "*NODE OUTPUT", "SURFACE TO SURFACE"),
        ("CPE4", "*NODE FILE, OUTPUT=2D", "NODE TO SURFACE"),
        ("CPE4", "*NODE FILE, OUTPUT=3D", "NODE TO SURFACE"),
        ("CPE8", "*NODE FILE, OUTPUT=2D", "SURFACE TO SURFACE"),
        ("CPE8", "*NODE FILE, OUTPUT=3D", "SURFACE TO SURFACE"),
    ],
)
def test_a_soft_penalty_is_a_spring_in_series(tmp_path, kind, request_, contact):
    output = OUTPUT.replace("*NODE FILE", request_)
    output = output.replace("CONTACT FILE", "CONTACT OUTPUT") if request_ == "*NODE OUTPUT" else output  # binary
    result = compared(kind, tmp_path, output=output, contact=contact)
    modulus = E if kind.startswith("C3D") else E / (1 - NU**2)
    pressure, (found,) = in_series(modulus), result.comparison.contacts
    assert found.peak_pressure == pytest.approx(pressure, rel=1e-3)
    assert found.deviation == pytest.approx(pressure / (modulus * SINK / 2) - 1, abs=1e-3)
    assert [found.penetration, found.stated_penetration] == pytest.approx([pressure / PENALTY] * 2, rel=1e-3)
    # Each face is off by half of the overlap, and the free corner also spreads less.
    spread = NU * np.sqrt(2) if kind.startswith("C3D") else NU / (1 - NU)
    expected = pressure / PENALTY / 2 * np.hypot(1, spread)
    assert result.comparison.displacement.largest_difference == pytest.approx(expected, rel=2e-3)
    assert result.curves[0].pressure == pytest.approx([pressure] * len(result.curves[0].pressure), rel=2e-3)
    assert not said(result, "frd")


def test_a_ring_is_read_the_same_from_its_section_and_from_its_wedge(tmp_path):
    section, wedge = (
        compared("CAX8", tmp_path / form, bend=0.004, output=OUTPUT.replace("FILE\nU", f"FILE, OUTPUT={form}\nU"))
        for form in ("2D", "3D")
    )
    rows = np.array(list(calculix.last_block(tmp_path / "2D" / "model.frd", "CONTACT").values()))
    for result in (section, wedge):
        assert result.comparison.contacts[0].peak_pressure == pytest.approx(rows[:, 3].max(), rel=1e-4)
    one, other = (result.comparison.displacement for result in (section, wedge))
    assert one.rms_difference == pytest.approx(other.rms_difference, rel=1e-3)


def test_a_stiff_penalty_agrees_on_a_curved_face(tmp_path):
    found = compared("C3D8", tmp_path, bend=0.004, counts=(12, 4), stiffness=1e9).comparison
    assert found.displacement.share < 0.01
    assert abs(found.contacts[0].deviation) < 0.05
    assert found.contacts[0].penetration < 0.01 * SINK


def test_the_last_of_several_steps_and_increments_is_read(tmp_path):
    found = compared("C3D8", tmp_path, sinks=(3e-3, SINK), static="0.5, 2").comparison
    assert (found.step, found.time) == (2, 4)
    assert found.contacts[0].peak_pressure == pytest.approx(in_series(E), rel=1e-3)


def test_metres_and_pascals_come_out_as_millimetres_and_megapascals(tmp_path):
    text = deck("C3D8", scale=1e-3, stiffness=PENALTY * 1e9, sinks=(SINK * 1e-3,)).replace(f"{E},", f"{E * 1e6},")
    file = calculix.solve(text, tmp_path)
    found = run(case("C3D8", file.with_suffix(".inp")) | {"length_unit": "m"}, compare=file).comparison
    assert found.contacts[0].peak_pressure == pytest.approx(in_series(E), rel=1e-3)
    assert found.contacts[0].penetration == pytest.approx(in_series(E) / PENALTY, rel=1e-3)


def test_a_shift_that_nothing_resists_is_left_out(solid):
    free = case("C3D8", solid.with_suffix(".inp"))
    free["support"] = [own for own in free["support"] if "back" not in own["boundary"]]
    found = run(free, compare=solid).comparison.displacement
    assert found.rigid_motion == pytest.approx(NU * in_series(E) / E / 2, rel=1e-2)
    assert found.share < 0.06


def test_what_the_file_lacks_is_named(tmp_path):
    result = compared("C3D8", tmp_path, output="*NODE FILE\nU")
    (found,) = result.comparison.contacts
    assert said(result, "*CONTACT FILE with the line CDIS, CSTR") and not result.curves
    assert found.peak_pressure is None
    assert found.penetration == pytest.approx(in_series(E) / PENALTY, rel=1e-3)
    assert "It gives no contact pressure." in sentences(result)

    result = compared("C3D8", tmp_path, output="*CONTACT FILE\nCDIS, CSTR")
    assert said(result, "*NODE FILE with the line U") and result.comparison.displacement is None
    with pytest.raises(CaseError, match="holds no displacements and no contact"):
        compared("C3D8", tmp_path, output="*EL FILE\nS")


def test_displacements_in_local_frames_are_not_taken_for_global_ones(tmp_path):
    text = deck("C3D8", output=OUTPUT.replace("FILE\nU", "FILE, GLOBAL=NO\nU"))
    node = re.search(r"(?m)^(\d+), 1.0, 0.5, 0.5$", text)[1]
    text = text.replace("*MATERIAL", f"*NSET, NSET=one\n{node}\n*TRANSFORM, NSET=one\n0, 1, 0, -1, 0, 0\n*MATERIAL")
    file = calculix.solve(text, tmp_path)
    result = run(case("C3D8", file.with_suffix(".inp")), compare=file)
    assert result.comparison.displacement is None and said(result, "GLOBAL=YES")


def test_large_displacements_are_mentioned(tmp_path):
    file = calculix.solve(deck("C3D8").replace("*STEP", "*STEP, NLGEOM"), tmp_path)
    assert any("NLGEOM" in line for line in sentences(run(case("C3D8", file.with_suffix(".inp")), compare=file)))


@pytest.mark.parametrize("off", ["NO", "OFF"])
def test_nlgeom_that_is_switched_off_is_not_mentioned(tmp_path, solid, off):
    (file := tmp_path / "off.inp").write_text(deck("C3D8").replace("*STEP", f"*STEP, NLGEOM={off}"))
    assert not run(case("C3D8", file), compare=solid).comparison.large_displacements


def test_the_deck_is_read_once(solid, monkeypatch):
    read, original = [], Cards.__init__
    monkeypatch.setattr(Cards, "__init__", lambda self, path: read.append(path) or original(self, path))
    assert run(case("C3D8", solid.with_suffix(".inp")), compare=solid).comparison
    assert read == [solid.with_suffix(".inp")]


def test_a_steps_time_matters_only_to_the_comparison(tmp_path, solid):
    (file := tmp_path / "spoilt.inp").write_text(deck("C3D8").replace("*STATIC", "*STATIC\n0.1, soon"))
    assert run(case("C3D8", file)).fem.peak_pressure.value == pytest.approx(E * SINK / 2)
    with pytest.raises(CaseError, match=r"--compare: .*soon"):
        run(case("C3D8", file), compare=solid)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (deck("C3D8", counts=(2, 2)), "another model"),
        (deck("C3D8", bend=0.01), "another model"),
        (deck("C3D20"), "another model"),
        (deck("C3D8", sinks=(SINK, SINK)), "end in step 1 at the time 1, and our answer is that of the end of step 2"),
    ],
    ids=["cells", "shape", "type", "steps"],
)
def test_the_result_of_another_deck_is_refused(tmp_path, solid, other, words):
    (tmp_path / "other.inp").write_text(other)
    with pytest.raises(CaseError, match=words):
        run(case("C3D8", tmp_path / "other.inp"), compare=solid)


def test_other_loads_are_warned_of(solid):
    assert said(run(case("C3D8", solid.with_suffix(".inp"), sink=0.3 * SINK), compare=solid), "far from ours")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        *((lambda text, share=share: text[: int(share * len(text))], "cut off") for share in (0.1, 0.5, 0.9, 0.999)),
        (lambda text: "", "empty"),
        (lambda text: deck("C3D8"), "no .frd file"),
        (lambda text: text.replace("-1.00000E-03", "-1.0000xE-03"), "damaged"),
        (lambda text: text.replace("-1.00000E-03", "         NAN"), "not finite"),
    ],
)
def test_a_spoilt_file_is_refused(tmp_path, solid, spoil, words):
    (tmp_path / "model.frd").write_text(spoil(solid.read_text()))
    with pytest.raises(CaseError, match=words):
        run(case("C3D8", solid.with_suffix(".inp")), compare=tmp_path / "model.frd")


def test_a_file_from_windows_gives_the_same(tmp_path, solid):
    text = re.sub(r"E([-+])(\d\d)", r"E\g<1>0\2", solid.read_text())
    (tmp_path / "model.frd").write_text(text, newline="\r\n")
    given = case("C3D8", solid.with_suffix(".inp"))
    assert run(given, compare=tmp_path / "model.frd").comparison == run(given, compare=solid).comparison


def test_only_a_deck_can_be_compared(solid):
    with pytest.raises(CaseError, match="needs the deck"):
        run("cylinders", compare=solid)


def test_the_command_says_it_and_the_stored_result_needs_neither_file(tmp_path):
    file = calculix.solve(deck("CPE4"), tmp_path)
    keys = case("CPE4", "model.inp")
    lines = (f"{key} = " + json.dumps(value, separators=(", ", " = ")) for key, value in keys.items())
    (tmp_path / "case.toml").write_text("\n".join(lines))
    words = ["run", f"{tmp_path}/case.toml", "--compare", str(file), "--out", f"{tmp_path}/out", "--no-pictures"]
    printed = " ".join(CliRunner().invoke(cli.app, words, catch_exceptions=False).stdout.split())
    for text in (printed, (tmp_path / "out" / "report.html").read_text()):
        assert "Its peak pressure is 103.45 MPa, 10 % below our 115.38 MPa." in text
        assert "cut into each other by up to 0.000103 mm" in text
    given = sorted(row[3] for row in calculix.last_block(file, "CONTACT").values() if row[3])
    file.unlink()
    file.with_suffix(".inp").unlink()
    stored = load(tmp_path / "out")
    (line,) = (own for own in pressure_plot(stored).axes[0].lines if own.get_label() == "CalculiX")
    assert sorted(line.get_ydata()) == given
    assert stored.comparison.contacts[0].peak_pressure == given[-1]
