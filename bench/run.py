"""Runs benchmarks through Google Benchmark, and compares them with an earlier file or commit.

A NAME is a suite, a workload or the path of your own model. The last two take options, as in
`octet:size=16,seed=5,solver=cholesky`: size, seed, cases and radius shape a workload; solver, threads
and ranks go to the program; peer=cholmod|gamg|pardiso|opensees and phases=cholesky|multigrid replace it.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import results
from jobs import BENCH, BUILD, SCRATCH, SUITES, Job, expand

AGREEMENT = 1e-6  # of a peer's displacements with ours, in the maximum norm


def build_commit(revision: str) -> Path:
    """Builds the program as it was at a commit, and returns that build's folder."""
    git = ["git", "-C", str(BENCH.parent)]
    found = subprocess.run(
        [*git, "rev-parse", "--verify", "--quiet", f"{revision}^{{commit}}"],
        capture_output=True,
        text=True,
        check=False,
    )
    if found.returncode != 0:
        sys.exit(f"{revision} is neither a file nor a commit")
    commit = found.stdout.strip()
    source = BUILD / "bench" / "commits" / commit
    source.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run([*git, "archive", commit], capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
    configure = ["cmake", "-S", str(source), "-B", str(source / "build"), "-DTRUSSENGINE_TESTS=OFF"]
    for command in (configure, ["cmake", "--build", str(source / "build"), "--target", "trussengine"]):
        subprocess.run(command, stdout=sys.stderr, check=True)
    return source / "build"


def run_entry(entry: dict[str, Any], document: dict[str, Any]) -> list[dict[str, Any]]:
    """Each entry gets a process of its own, so that none inherits another's memory."""
    plan = SCRATCH / "plan.json"
    plan.write_text(json.dumps([entry]))
    command = [str(BUILD / "bench" / "trussengine-bench"), str(plan), "--benchmark_format=json"]
    part = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    document.setdefault("context", part["context"])
    rows: list[dict[str, Any]] = part["benchmarks"]
    document["benchmarks"] += rows
    print(results.table(results.samples_of(part)), file=sys.stderr, flush=True)
    return rows


def first_displacements(result: Path) -> Any:
    with h5py.File(result) as file:
        return min(file["results"].values(), key=lambda case: case.attrs["order"])["displacement"][:]


def run_round(
    jobs: list[Job], baseline: Path | None, swap: bool, document: dict[str, Any], output: Path
) -> None:
    compared = {job.plain for job in jobs if job.get("peer")}
    ours: dict[Job, tuple[dict[str, Any], Any]] = {}
    for job in jobs:
        entries = [job.entry(BUILD)]
        if baseline and "command" in entries[0] and not job.get("peer") and not job.get("ranks"):
            entries.insert(int(swap), job.entry(baseline, results.BASELINE))
        for entry in entries:
            rows = run_entry(entry, document)
            if not results.failed(rows) and entry.get("name") == job.name:
                if job in compared:
                    ours[job] = rows[0], first_displacements(job.answer())
                elif job.get("peer") and job.plain in ours:
                    row, displacements = ours[job.plain]
                    difference = np.abs(np.fromfile(job.answer()) - displacements.ravel()).max()
                    rows[0]["difference"] = float(difference / np.abs(displacements).max())
                    rows[0]["ratio"] = row["real_time"] / rows[0]["real_time"]
                    rows[0]["members"] = row["members"]
            job.answer().unlink(missing_ok=True)
        output.write_text(json.dumps(document, indent=1))  # a long run may be cut short


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="./run bench",
        description=__doc__,
        epilog=f"suites: {', '.join(SUITES)}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: whole, phases and direct")
    parser.add_argument(
        "--peers", action="store_true", help="install the peers; without a NAME, run them all"
    )
    parser.add_argument("--against", metavar="FILE-or-COMMIT", help="exit with 1 on a regression from it")
    parser.add_argument("--repeats", type=int, help="default: 5 with --against, or else 1")
    parser.add_argument(
        "--threshold", type=float, default=0.1, help="the slowdown that counts (default: 0.1)"
    )
    parser.add_argument("-o", "--output", type=Path, default=BUILD / "bench" / "results.json")
    parser.add_argument("--plot", type=Path, metavar="PNG", help="draw time against members")
    return parser.parse_args()


def main() -> int:
    call = arguments()
    SCRATCH.mkdir(parents=True, exist_ok=True)
    stored = call.against and Path(call.against).is_file()
    old = results.samples_of(json.loads(Path(call.against).read_text())) if stored else {}
    jobs = expand(
        call.names
        or (["peers"] if call.peers else ["whole"] if call.against else ["whole", "phases", "direct"])
    )
    baseline = build_commit(call.against) if call.against and not stored else None

    document: dict[str, Any] = {"benchmarks": []}
    for repeat in range(call.repeats or (5 if call.against else 1)):
        run_round(jobs, baseline, repeat % 2 == 1, document, call.output)
    samples = results.samples_of(document)
    print(results.table(samples))
    print(f"Wrote {call.output}")
    if call.plot:
        results.plot(samples, call.plot)

    bad = any(results.failed(rows) and "peer=" not in name for name, rows in samples.items())
    if differing := [name for name, rows in samples.items() if not rows[0].get("difference", 0) <= AGREEMENT]:
        print(f"These peers' answers differ from ours by more than {AGREEMENT}: {', '.join(differing)}")
    if call.against:
        old = old or {
            name.removeprefix(results.BASELINE): rows
            for name, rows in samples.items()
            if name.startswith(results.BASELINE)
        }
        text, regressed = results.compare(old, samples, call.threshold)
        print(f"\nAgainst {call.against}:\n{text}")
        bad = bad or regressed
    return int(bad or bool(differing))


if __name__ == "__main__":
    sys.exit(main())
