"""The tables that the Datalog workloads read: a graph of packages, the flow of a function, and transfers."""

from collections.abc import Iterable
from random import Random

Row = tuple[str | int, ...]
Tables = dict[str, list[Row]]

SECTIONS = ["devel", "doc", "games", "libs", "net", "perl", "python", "science", "text", "utils"]


def tab_separated(rows: Iterable[Row]) -> str:
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def packages(random: Random, count: int = 60_000) -> Tables:
    """Each package mostly needs earlier ones, the first few most of all. Some needs go the other way, as cycles."""
    names = ["libc6", *(f"{random.choice(SECTIONS)}-package-{number}" for number in range(1, count))]
    needs = {
        (package, int(package * random.random() ** 6))
        for package in range(1, count)
        for _ in range(random.choice([0, 1, 2, 3, 4, 5, 8, 15]))
    }
    needs |= {(needed, package) for package, needed in sorted(needs) if 0 < package - needed < 3}
    return {
        "pkg": sorted((name, random.choice(SECTIONS), random.randrange(1, 10**5)) for name in names),
        "dep": sorted((names[package], names[needed]) for package, needed in needs),
    }


def control_flow(random: Random, blocks: int = 300, length: int = 150) -> Tables:
    """A long function of blocks with jumps inside. A variable is set at the start of its block, and again later."""
    edges = {(point, point + 1) for point in range(blocks * length - 1)}
    uses, settings = set(), set()
    for start in range(0, blocks * length, length):
        inside = range(start + 1, start + length)
        edges |= {(random.choice(inside), random.choice(inside)) for _ in range(10)}
        for variable in range(start, start + 14):
            uses |= {(variable, point) for point in random.sample(inside, 2)}
            settings |= {(variable, point) for point in [start, *random.sample(inside, 3)]}
    return {
        "cfg_edge": [(f"p{source}", f"p{target}") for source, target in sorted(edges)],
        "var_used_at": [(f"v{variable}", f"p{point}") for variable, point in sorted(uses)],
        "var_defined_at": [(f"v{variable}", f"p{point}") for variable, point in sorted(settings)],
    }


def transfers(random: Random, count: int = 1000, size: int = 10_000) -> Tables:
    accounts = random.sample(range(10**8, 10**9), count)
    return {"transfer": sorted({(random.choice(accounts), random.choice(accounts)) for _ in range(size)})}
