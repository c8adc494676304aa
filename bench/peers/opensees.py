"""OpenSeesPy on a model that workloads.py wrote. Times `analyze` alone, without building the model.

opensees.py MODEL DISPLACEMENTS [SYSTEM]
"""

import json
import resource
import sys
import time

import h5py
import numpy as np
import openseespy.opensees as ops


def build(model: h5py.Group) -> int:
    """Returns the number of nodes."""
    points = model["nodes/coordinates"][:]
    beams = bool(model["members/kind"][0])
    size = 6 if beams else 3
    young, shear = float(model["materials/E"][0]), float(model["materials/G"][0])
    ops.model("basic", "-ndm", 3, "-ndf", size)
    for row, point in enumerate(points.tolist()):
        ops.node(row + 1, *point)
    for row in model["supports/node"][:].tolist():
        ops.fix(row + 1, *[1] * size)
    ops.uniaxialMaterial("Elastic", 1, young)
    if beams:
        ops.geomTransf("Linear", 1, 0.31, 0.57, 0.76)  # rods have no weak axis, so any vector serves
    radii = model["sections/radius"][:][model["members/section"][:]].tolist()
    for row, (i, j) in enumerate(model["members/nodes"][:].tolist()):
        area = np.pi * radii[row] ** 2
        if beams:
            inertia = area * radii[row] ** 2 / 4
            numbers = (young, shear, area, 2 * inertia, inertia, inertia, 0.9 * area, 0.9 * area)
            ops.element("ElasticTimoshenkoBeam", row + 1, i + 1, j + 1, *numbers, 1)
        else:
            ops.element("Truss", row + 1, i + 1, j + 1, area, 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    forces = model["cases/load/forces"]
    for row, value in zip(forces["node"][:].tolist(), forces["value"][:].tolist(), strict=True):
        ops.load(row + 1, *value[:size])
    return len(points)


def main(path: str, output: str, system: str = "Mumps") -> None:
    with h5py.File(path) as file:
        nodes = build(file["model"])
    ops.system(system, *(["-matrixType", 1] if system == "Mumps" else []))  # 1: positive definite
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear")
    ops.analysis("Static")
    began = time.perf_counter()
    if ops.analyze(1) != 0:
        sys.exit("the analysis failed")
    timed = time.perf_counter() - began
    np.array([ops.nodeDisp(row + 1)[:3] for row in range(nodes)]).tofile(output)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(json.dumps({"timed": timed, "peak_memory": peak}), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
