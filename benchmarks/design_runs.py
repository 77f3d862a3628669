"""What the design benchmarks share: a solve timed in a process of its own."""

import argparse
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

from resilience.solving.outcome import Method, SolveOptions
from resilience.solving.solve import Proof

GAP = 0.01
MOST_MEMORY_MB = 4000
_LONGEST_S = 1800  # the longest of the commands' own time limits
_ROW = "{:28} {:8} {:>7} {:>7} {:>6} {:>8} {:>8} {:>7}  {}"


@dataclass(frozen=True)
class _Run:
    proof: Proof
    wall_s: float
    cpu_s: float
    memory_mb: float


def parse_arguments(description: str | None, milp_limit_s: float) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("levels", type=Path, help="daily Kaub levels, 2000 to 2025")
    parser.add_argument(
        "--milp-limit", type=float, default=milp_limit_s, help="seconds; 0 skips it"
    )
    return parser.parse_args()


def print_headings() -> None:
    print(_ROW.format("Case", "Method", "Wall s", "CPU s", "MB", "Cost", "Bound", "Gap", "Stop"))


def race(
    case: str,
    solve: Callable[[SolveOptions], Proof],
    target_s: float,
    milp_limit_s: float,
    gap: float = GAP,
) -> None:
    """Both methods, one after the other. The target is judged on wall time."""
    ours = _run(case, solve, "benders", min(10 * target_s, _LONGEST_S), gap)
    met = ours.proof.gap <= gap and ours.wall_s <= target_s and ours.memory_mb < MOST_MEMORY_MB
    print(f"  Target of {target_s:g} s {'met' if met else 'MISSED'}.", flush=True)
    if not milp_limit_s:
        return
    plain = _run(case, solve, "milp", milp_limit_s, gap)
    # At its time limit it falls back on the warm start, which may be within the gap by itself.
    finished = plain.proof.gap <= gap and plain.wall_s < milp_limit_s
    print(
        "  The plain MILP needs "
        f"{'' if finished else 'more than '}{plain.wall_s / ours.wall_s:.1f} times "
        f"the wall time and {plain.cpu_s / ours.cpu_s:.1f} times the CPU time.",
        flush=True,
    )


def _run(
    case: str, solve: Callable[[SolveOptions], Proof], method: Method, seconds: float, gap: float
) -> _Run:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        run = fresh.submit(_timed, solve, method, seconds, gap).result()
    proof = run.proof
    figures = (
        f"{run.wall_s:.1f} {run.cpu_s:.1f} {run.memory_mb:.0f} "
        f"{proof.upper:.2f} {proof.lower:.2f} {proof.gap:.2%}"
    )
    print(_ROW.format(case, method, *figures.split(), proof.stop_reason), flush=True)
    return run


def _timed(
    solve: Callable[[SolveOptions], Proof], method: Method, seconds: float, gap: float
) -> _Run:
    wall, cpu = time.perf_counter(), time.process_time()
    proof = solve(SolveOptions(method=method, gap=gap).within(seconds))
    peak_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return _Run(proof, time.perf_counter() - wall, time.process_time() - cpu, peak_kb / 1024)
