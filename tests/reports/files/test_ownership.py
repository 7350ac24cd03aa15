"""No command removes or replaces a file of the user's."""

import os
import shutil
from pathlib import Path

import polebench
import pytest
from helpers import HARMONIC_LIMITS, design, run, saved
from polebench import InputError

GIVEN = design(name="a", order=1, parts={"series": "E12"}, limit=HARMONIC_LIMITS[:1])


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    """A folder as `validate` and `synth` leave it."""
    folder = tmp_path_factory.mktemp("earlier")
    polebench.validate(GIVEN, out=folder)
    polebench.synthesise(GIVEN, out=folder)
    return folder


def without_records(folder):
    """The folder as release 0.1.0, which kept none, would have left it."""
    for records in list(folder.rglob(".polebench")):
        shutil.rmtree(records)
    for path in [*folder.rglob("*.asc"), *folder.rglob("*.kicad_sch")]:
        path.unlink()


def refusal(**flags):
    try:
        result = polebench.validate(GIVEN, out="out", **flags)
    except InputError as error:
        return str(error)
    assert result.exit_status == 2
    return result[0].error


@pytest.mark.parametrize("name", ["index.html", "results.json", "junit.xml", "a/a.cir", "a/a.bom.csv"])
def test_a_users_own_file_stays_and_is_named(name):
    path = saved(f"out/{name}", "mine")
    assert f"{path}: is not polebench's own file" in refusal(report=name == "index.html")
    assert path.read_text() == "mine"


def test_the_command_exits_2_for_a_measurement_under_the_designs_name():
    path = saved("out/a/a.s2p", "# Hz S RI R 50\n1 0 0 1 0 1 0 0 0\n")
    done = run("validate", saved("a.toml", GIVEN.text))
    assert (done.returncode, str(path) in done.stderr, path.exists()) == (2, True, True)
    assert polebench.validate(GIVEN, out="out", report=False).passed  # which writes no .s2p
    assert path.exists()


@pytest.mark.parametrize("recorded", [True, False])
@pytest.mark.parametrize("name", ["results.json", "a/a.cir"])
def test_a_file_of_ours_that_the_user_has_changed_stays(earlier, name, recorded):
    path = shutil.copytree(earlier, Path("out")) / name
    if not recorded:
        without_records(Path("out"))
    changed = path.read_text() + "* my note\n"
    path.write_text(changed)
    assert str(path) in refusal(report=False)
    assert path.read_text() == changed


def test_without_records_an_edit_that_keeps_the_form_shows_by_its_age(earlier):
    without_records(shutil.copytree(earlier, Path("out")))
    path = Path("out/a.built.cir")
    os.utime(path, (0, path.stat().st_mtime + 60))
    with pytest.raises(InputError, match=r"a\.built\.cir"):
        polebench.synthesise(GIVEN, out="out")


@pytest.mark.parametrize("recorded", [True, False])
def test_our_own_folder_is_used_again_and_keeps_nothing_stale(earlier, recorded):
    shutil.copytree(earlier, "out")
    if not recorded:
        without_records(Path("out"))
    saved("out/a/notes.txt", "mine")
    plainer = design(name="a", order=1)
    assert polebench.validate(plainer, out="out", report=False).passed
    polebench.synthesise(plainer, out="out")
    left = {path.name for path in Path("out").rglob("*") if path.suffix in (".html", ".png", ".s2p", ".txt")}
    assert left == {"notes.txt"}
    assert not list(Path("out").rglob("*.built.*"))


def test_a_link_is_never_followed_or_replaced():
    Path("out").mkdir()
    Path("out/a.cir").symlink_to(saved("mine.cir", "mine").resolve())
    with pytest.raises(InputError, match=r"a\.cir: is not"):
        polebench.synthesise(GIVEN, out="out")
    assert Path("out/a.cir").read_text() == "mine"


def test_a_netlist_of_ours_that_a_design_now_reads_is_not_replaced(earlier):
    shutil.copytree(earlier, "out")
    for file, command in (("out/a.cir", polebench.synthesise), ("out/a/a.cir", polebench.validate)):
        with pytest.raises(InputError, match="would replace this file of the design"):
            command(polebench.design("a", file=file, limit=HARMONIC_LIMITS), out="out")
        assert Path(file).exists()


def test_check_leaves_a_users_file_in_its_folder():
    path = saved("out/a.cir.check/response.csv", "mine")
    with pytest.raises(InputError, match=r"response\.csv"):
        polebench.check(saved("a.cir", "t\nV1 a 0 AC 1\nR1 a out 1\nC1 out 0 1u"), out="out")
    assert path.read_text() == "mine"


@pytest.mark.parametrize("command", [polebench.synthesise, polebench.tune])
def test_our_stale_schematics_are_removed_but_not_one_that_the_design_reads(command):
    keys = {
        "limit": [{"of": "loss", "from": 1e6, "to": 2e6, "max": 90}],
        "parts": {"series": {"C": "E6"}, "tolerance": {"C": "1%"}, "trials": 50},
    }
    polebench.synthesise(design(name="a", balanced=True), out="out")
    command(polebench.design("a", file="out/a.asc", **keys), out="out")  # a user's balanced circuit is not drawn
    assert Path("out/a.asc").exists()
    assert not Path("out/a.kicad_sch").exists()
