"""ParaView opens our files without a warning and finds the right lines and values; so does our script."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest
from ranks import LOCAL

SCRIPT = "apps/paraview/trussengine_view.py"
ODD = '=1.5 "dead"/лёд $x$'
ODD_LINK = '=1%2E5 "dead"%2Fлёд $x$'
CHAIN = 9000  # long enough for runs of zeros to be left out of the file

# A 3-4-5 bracket with 12 hanging from its tip: the tie carries 20, and the strut -16.
BRACKET = {
    "materials": {"m": {"E": 1000}},
    "sections": {"thick": {"shape": "rod", "radius": 0.2}, "thin": {"shape": "rod", "radius": 0.1}},
    "nodes": [[30, 0, 0], [10, 4, 0], [2**40, 0, 3]],
    "members": [
        {"section": "thick", "connect": [[7, 30, 10]]},
        {"section": "thin", "connect": [[5, 2**40, 10]]},
    ],
    "supports": [{"nodes": [30, 2**40], "fix": ["ux", "uy"]}],
    "cases": {ODD: {"forces": [{"nodes": [10], "force": [0, -12]}]}},
    "combinations": {"up": {ODD: -1}, "down": {ODD: 2}},
}

# A cantilever along Y, of length 2 and EI = 8, with 3 at its tip: it deflects P L³ / 3 EI = 1.
CANTILEVER = {
    "materials": {"m": {"E": 8}},
    "sections": {"s": {"A": 0.01, "Iy": 1, "Iz": 1, "J": 1}},
    "nodes": [[1, 0, 0, 0], [2, 0, 2, 0]],
    "members": [{"kind": "beam", "connect": [[1, 1, 2]]}],
    "supports": [{"nodes": [1], "fix": ["ux", "uy", "uz", "rx", "ry", "rz"]}],
    "cases": {"tip": {"forces": [{"nodes": [2], "force": [0, 0, -3]}]}},
}

# One bar that can swing about its pin.
PENDULUM = {
    **BRACKET,
    "nodes": BRACKET["nodes"][:2],
    "members": BRACKET["members"][:1],
    "supports": [{"nodes": [30], "fix": ["ux", "uy"]}],
}

LONG_CHAIN = {
    "materials": {"m": {"E": 1}},
    "sections": {"s": {"A": 1}},
    "nodes": [[k, k, 0] for k in range(CHAIN + 1)],
    "members": [{"connect": [[k, k, k + 1] for k in range(CHAIN)]}],
    "supports": [{"nodes": "all", "fix": ["uy"]}, {"nodes": [0], "fix": ["ux"]}],
    "cases": {"pull": {"forces": [{"nodes": [CHAIN], "force": [4, 0]}]}},
}


def quietly(call, folder, code=0):
    """Returns the standard output of a ParaView program that has nothing else to say."""
    # ParaView brings its own Python, and keeps its settings at home.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
    environment |= {"HOME": str(folder), "XDG_CONFIG_HOME": str(folder), "XDG_RUNTIME_DIR": str(folder)}
    done = subprocess.run(
        call, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=600, check=False
    )
    assert done.returncode == code, done.stdout + done.stderr
    assert code != 0 or done.stderr == ""
    return done.stdout if code == 0 else done.stderr


@pytest.fixture(scope="module")
def folder(program, tmp_path_factory):
    """Holds bracket.hdf, cantilever.hdf, chain.hdf and mechanism.hdf; and ranks.hdf, the bracket from two ranks."""
    folder = tmp_path_factory.mktemp("paraview")
    for name, model in {
        "bracket": BRACKET,
        "cantilever": CANTILEVER,
        "chain": LONG_CHAIN,
        "pendulum": PENDULUM,
    }.items():
        (folder / f"{name}.json").write_text(json.dumps(model))
        done = subprocess.run(
            [program, "solve", f"{name}.json", "-o", f"{name}.hdf"], cwd=folder, check=False
        )
        assert done.returncode == (3 if model is PENDULUM else 0)
    (shape,) = folder.glob("pendulum*.hdf")
    shape.rename(folder / "mechanism.hdf")
    parallel = ["mpirun", "-n", "2", program.with_name("trussengine-mpi")]
    subprocess.run(
        [*parallel, "solve", "bracket.hdf", "-o", "ranks.hdf"], cwd=folder, env=os.environ | LOCAL, check=True
    )
    return folder


@pytest.fixture(scope="module")
def seen(source, folder):
    files = ["bracket.hdf", "ranks.hdf", "cantilever.hdf", "chain.hdf", "mechanism.hdf"]
    return json.loads(quietly(["pvpython", source / "tests/system/paraview_dump.py", *files], folder))


def near(values):
    return pytest.approx(values, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("file", ["bracket.hdf", "ranks.hdf"])
def test_lines_ids_and_values(seen, file):
    grid = seen[file]
    assert grid["points"] == [[0, 0, 0], [4, 0, 0], [0, 3, 0]]
    assert (grid["lines"], grid["types"]) == ([[0, 1], [2, 1]], [3, 3])
    points, cells = grid["on_points"], grid["on_cells"]
    assert (points["node_id"], cells["member_id"]) == ([30, 10, 2**40], [7, 5])
    assert points["supported"] == [1, 0, 1]
    assert (points["radius"], cells["radius"]) == ([0.2, 0.2, 0.1], [0.2, 0.1])
    assert cells[f"{ODD_LINK} axial_force"] == near([-16, 20])
    assert points[f"{ODD_LINK} reaction"] == near([16, 0, 0, 0, 0, 0, -16, 12, 0])
    assert points["down displacement"][3] == near(-32 * 4 / (1000 * np.pi * 0.2**2))


def test_envelopes(seen):
    cells, names = seen["bracket.hdf"]["on_cells"], seen["bracket.hdf"]["on_grid"]
    assert names == {"result_names": [ODD, "up", "down"], "envelope_names": ["up", "down"]}
    assert cells["envelope axial_force min"] == near([-32, -20])
    assert cells["envelope axial_force max"] == near([16, 40])
    assert (cells["envelope axial_force min_case"], cells["envelope axial_force max_case"]) == (
        [1, 0],
        [0, 1],
    )


def test_beams(seen):
    points, cells = seen["cantilever.hdf"]["on_points"], seen["cantilever.hdf"]["on_cells"]
    assert points["tip displacement"] == near([0, 0, 0, 0, 0, -1])
    assert points["tip rotation"] == near([0, 0, 0, -0.75, 0, 0])
    assert cells["member_x"] + cells["member_y"] + cells["member_z"] == near([0, 1, 0, -1, 0, 0, 0, 0, 1])
    assert cells["tip end_forces"] == near([0, 0, 3, 0, -6, 0, 0, 0, -3, 0, 0, 0])
    assert cells["tip bending_moment"] == near([6])


def test_values_that_are_not_stored(seen):
    grid = seen["chain.hdf"]
    assert grid["types"] == [3] * CHAIN
    assert grid["lines"][-1] == [CHAIN - 1, CHAIN]
    assert grid["on_points"]["pull reaction"] == near([-4] + [0] * (3 * CHAIN + 2))
    assert grid["on_cells"]["radius"] == near([np.pi**-0.5] * CHAIN)


def test_mechanism(seen):
    motion = np.abs(seen["mechanism.hdf"]["on_points"]["mechanism displacement"])
    assert motion / motion.max() == near([0, 0, 0, 0, 1, 0])


def witnessed(source, folder, *arguments):
    """What the script builds. A `paraview` that it starts runs the witness in its place."""
    witness = source / "tests/system/paraview_witness.py"
    starter = folder / "bin/paraview"
    starter.parent.mkdir(exist_ok=True)
    starter.write_text(
        f'#!/bin/sh\nSCRIPT="$2" exec "{shutil.which("paraview")}" --dr --script "{witness}"\n'
    )
    starter.chmod(0o755)
    settings = [f"PATH={starter.parent}:{os.environ['PATH']}", f"SCRIPT={source / SCRIPT}"]
    quietly(["xvfb-run", "-a", "env", *settings, "pvpython", witness, *map(str, arguments)], folder)
    return json.loads((folder / "found.json").read_text())


def test_the_script_saves_coloured_tubes(source, folder):
    found = witnessed(source, folder, "bracket.hdf", "--scale", 0, "--png", "picture.png", "--size", 400, 300)
    assert found["colour"] == ["CELLS", f"{ODD_LINK} axial_force"]
    assert found["size"] == [400, 300]
    assert min(found["red"], found["blue"]) > 300
    # The thick strut reaches its radius below y = 0, and the thin tie only its own above y = 3.
    assert found["Members"][2:4] == pytest.approx([-0.2, 3 + 0.1 * 4 / 5], abs=0.011)
    assert found["Supports"][:4] == pytest.approx([-0.4, 0.4, -0.4, 3.4], abs=1e-6)


def test_the_script_warps_a_mechanism_in_the_window_and_as_a_macro(source, folder):
    found = witnessed(source, folder, "mechanism.hdf")
    assert found["colour"] == ["POINTS", "mechanism displacement"]
    # A radius on each side, and a swing of 5% of the length.
    assert found["Members"][3] - found["Members"][2] == pytest.approx(0.4 + 0.2, abs=0.03)
    assert found["macro"] == found["Members"]


def test_the_script_lists_the_cases_for_a_wrong_name(source, folder):
    call = ["pvpython", source / SCRIPT, "bracket.hdf", "--case", "x", "--png", "x.png"]
    assert f"there are: {ODD}, up, down" in quietly(call, folder, code=2)
