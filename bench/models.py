"""Each model's cost beside Boid-Lenia's, and the grid beside all pairs."""

import sys

from common import THREADS, Targets, print_header, print_machine, print_row
from scaling import at_equal_density, best_of, clump

ROUNDS, CLUMP = 7, 4000
SCENES = ("cells", "boids-2d", "flake", "crowd", "particle-lenia-large")

# Table 2 of Mavhemwa and Nyangani: agents, and their naive time over their grid's.
PUBLISHED = {
    9: 1.28,
    12: 1.39,
    86: 3.76,
    386: 5.05,
    469: 5.33,
    590: 5.53,
    855: 6.28,
    967: 6.95,
    1290: 5.88,
}


def bare(scene: str, count: int) -> tuple[str, ...]:
    """A crowd's buildings and its alarm would not grow with its world. Its map keeps its cells."""
    cell = f"--set=path_cell={(count / 900) ** 0.5}"
    return ("--set=environment={}", "--set=alarm={}", cell) if scene == "crowd" else ()


def costs(targets: Targets) -> None:
    print_header(
        "Scene", "ns a candidate", "Over Boid-Lenia's", "Time of 500,000 agents over 50,000"
    )
    runs = [(*clump(scene, 0.02, CLUMP), *bare(scene, 900), "--threads", 1) for scene in SCENES]
    each = best_of(ROUNDS, *runs)
    for scene, seconds in zip(SCENES, each, strict=True):
        sizes = [(*at_equal_density(scene, n), *bare(scene, n)) for n in (50_000, 500_000)]
        small, large = best_of(ROUNDS, (*sizes[0], "--steps", 4), sizes[1])
        relative = targets.at_most(seconds / each[0], 2)
        print_row(
            [scene, f"{1e9 * seconds / CLUMP**2:.2f}", relative, targets.at_most(large / small, 12)]
        )


def table_2() -> None:
    """The paper's crowds grow in one city. Past its largest, the city grows with them."""
    print_header("Agents", "Naive, us a step", "Grid, us a step", "Ratio", "The paper's ratio")
    for count in (*PUBLISHED, 10_000, 100_000):
        run: tuple[object, ...] = ("crowd", f"--set=agents.count={count}", "--steps", 200)
        if count not in PUBLISHED:
            run = (*at_equal_density("crowd", count), *bare("crowd", count), "--steps", 1)
        run = (*run, "--threads", 1)
        naive, grid = best_of(3 if count in PUBLISHED else 1, (*run, "--kernel", "naive"), run)
        times = (f"{1e6 * seconds:,.1f}" for seconds in (naive, grid))
        print_row([f"{count:,}", *times, f"{naive / grid:.1f}", PUBLISHED.get(count, "")])


def main() -> int:
    print_machine(THREADS)
    targets = Targets()
    costs(targets)
    table_2()
    return int(targets.missed)


if __name__ == "__main__":
    sys.exit(main())
