"""What a benchmark's name asks for: a model, and who solves it how.

A name is a workload or the path of a model, then options: `octet:size=16,seed=5,peer=gamg`.
"""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import workloads

BENCH = Path(__file__).resolve().parent
BUILD = BENCH.parent / "build"
SCRATCH = BUILD / "bench" / "files"

MODEL_OPTIONS = {"size": int, "seed": int, "cases": int, "radius": float}
RUN_OPTIONS = ("solver", "threads", "ranks", "peer", "phases")

FIVE = list(workloads.TIDY)
SEVEN = list(workloads.REAL)
WORKLOADS = FIVE + SEVEN
AT_100_000 = {"roof": 112, "octet": 16, "kelvin": 16, "bcc": 23, "foam": 24}
# About the largest whose factors fit in 8 GB.
FACTORISABLE = ["roof:", "octet:", "kelvin:size=22,", "bcc:size=32,", "foam:size=32,"]
SMALL = [f"{name}:size={size}," for name, size in AT_100_000.items()]
REAL_AT_100_000 = {
    "meshed": 13,
    "voronoi": 19,
    "building": 19,
    "gridshell": 224,
    "optimised": 16,
    "fibres": 17,
    "slender": 23,
}
REAL_FOR_GAMG = {
    "meshed": 7,
    "voronoi": 9,
    "building": 9,
    "gridshell": 80,
    "optimised": 9,
    "fibres": 8,
    "slender": 12,
}
SMALL_REAL = [f"{name}:size={size}," for name, size in REAL_AT_100_000.items()]

SUITES = {
    "whole": [*FIVE, "roof:solver=cholesky", "roof:cases=50"],
    "small": SMALL,
    "real": SEVEN,
    "small-real": SMALL_REAL,
    "phases": ["machine", "roof:phases=cholesky", "octet:phases=multigrid", "kelvin:phases=multigrid"],
    "direct": [
        f"{model}{who}" for model in FACTORISABLE[:3] for who in ("", "solver=cholesky", "peer=cholmod")
    ],
    "choice": [
        f"{model}{solver}"
        for model in (*SMALL, *FACTORISABLE[:2])
        for solver in ("", "solver=cholesky", "solver=multigrid")
    ],
    "real-choice": [
        f"{model}{solver}" for model in SMALL_REAL for solver in ("", "solver=cholesky", "solver=multigrid")
    ],
    "real-peers": [
        *(f"{model}{who}" for model in SMALL_REAL for who in ("", "peer=cholmod", "peer=pardiso")),
        *(f"{name}:size={size},{who}" for name, size in REAL_FOR_GAMG.items() for who in ("", "peer=gamg")),
    ],
    "scaling": ["octet:size=16", "octet", "octet:size=75"],
    "threads": [f"{name}:{who}" for name in FIVE for who in ("", "threads=1")],
    "slender": [f"kelvin:size=16,radius={0.125**0.5 / ratio:.4g},solver=multigrid" for ratio in (5, 20, 100)],
    "mpi": [f"octet:seed=5,ranks={ranks}" for ranks in (1, 2, 4)],
    "peers": [
        *(
            f"{model}{who}"
            for model in FACTORISABLE
            for who in ("", "peer=cholmod", "peer=pardiso", "peer=opensees")
        ),
        *(f"{name}:{who}" for name in FIVE for who in ("", "peer=gamg")),
        *(f"{name}:seed=5,{who}" for name in ("octet", "kelvin") for who in ("", "peer=gamg")),
        *(f"roof:seed=5,{who}" for who in ("", "peer=cholmod")),
    ],
}


def mpirun(ranks: int) -> list[str]:
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    one_thread = ["env", "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"]
    return [
        *one_thread,
        "mpirun",
        *as_root,
        "--oversubscribe",
        "--mca",
        "btl",
        "self,vader",
        "-n",
        str(ranks),
    ]


@dataclass(frozen=True)
class Job:
    source: str
    options: tuple[tuple[str, str], ...] = ()

    @staticmethod
    def parse(name: str) -> "Job":
        source, _, rest = (name, "", "") if Path(name).is_file() or ":" not in name else name.rpartition(":")
        options = {key: value for key, _, value in (part.partition("=") for part in rest.split(",") if part)}
        if source not in (*WORKLOADS, "machine") and not Path(source).is_file():
            sys.exit(f"{source} is no file, and none of {', '.join([*WORKLOADS, *SUITES])}")
        known = [*(MODEL_OPTIONS if source in WORKLOADS else []), *RUN_OPTIONS]
        if unknown := [key for key in options if key not in known]:
            sys.exit(f"{name}: {unknown[0]} is none of {', '.join(known)}")
        return Job(source, tuple((key, options[key]) for key in known if key in options))

    @property
    def name(self) -> str:
        return ":".join(
            filter(None, [self.source, ",".join(f"{key}={value}" for key, value in self.options)])
        )

    def get(self, key: str) -> str:
        return dict(self.options).get(key, "")

    @property
    def plain(self) -> "Job":
        """Our own run on the same model, with default options."""
        return Job(self.source, tuple(option for option in self.options if option[0] in MODEL_OPTIONS))

    def file(self, ending: str) -> Path:
        return SCRATCH / ("".join(c if c.isalnum() else "_" for c in self.name) + ending)

    def model(self) -> Path:
        """Writes a workload on first use."""
        if self.source not in WORKLOADS:
            return Path(self.source).resolve()
        path = self.plain.file(".hdf")
        if not path.exists():
            settings: dict[str, Any] = {key: MODEL_OPTIONS[key](value) for key, value in self.plain.options}
            workloads.write(self.source, path.with_suffix(".part"), **settings)
            path.with_suffix(".part").rename(path)
            os.sync()  # or the first run would share the disk with it
        return path

    def answer(self) -> Path:
        return self.file(".raw" if self.get("peer") else ".result.hdf")

    def entry(self, build: Path, prefix: str = "") -> dict[str, Any]:
        """For the plan that trussengine-bench reads."""
        if self.source == "machine":
            return {"machine": True}
        if self.get("phases"):
            return {"name": self.name, "phases": str(self.model()), "solver": self.get("phases")}
        return {"name": prefix + self.name, "command": [str(word) for word in self.command(build)]}

    def command(self, build: Path) -> list[str | Path]:
        files = [self.model(), self.answer()]
        cholmod = build / "bench" / "peer-cholmod"
        peers: dict[str, list[str | Path]] = {
            "cholmod": [cholmod],
            "gamg": [*mpirun(len(os.sched_getaffinity(0))), build / "bench" / "peer-gamg"],
            "pardiso": [sys.executable, BENCH / "peers" / "pardiso.py", cholmod],
            "opensees": [sys.executable, BENCH / "peers" / "opensees.py"],
        }
        if peer := self.get("peer"):
            if peer not in peers:
                sys.exit(f"{self.name}: {peer} is none of {', '.join(peers)}")
            return [*peers[peer], *files]
        program: list[str | Path] = [build / "trussengine"]
        if self.get("ranks"):
            program = [*mpirun(int(self.get("ranks"))), build / "trussengine-mpi"]
        flags = [
            word for key in ("solver", "threads") if self.get(key) for word in (f"--{key}", self.get(key))
        ]
        return [*program, "solve", files[0], "-o", files[1], "--json", *flags]


def expand(names: list[str]) -> list[Job]:
    return list(dict.fromkeys(Job.parse(job) for name in names for job in SUITES.get(name, [name])))
