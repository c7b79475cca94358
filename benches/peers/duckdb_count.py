"""duckdb_count.py QUESTION TABLE...: DuckDB on one thread, on a question of programs/datalog.pl."""

import sys
from pathlib import Path

import duckdb

NEEDS = "with recursive needs(a, b) as (from dep union select needs.a, dep.b from needs join dep on dep.a = needs.b)"
USERS = """with recursive users(a) as
    (select a from dep where b = 'libc6' union select dep.a from users join dep on dep.b = users.a)"""
QUESTIONS = {
    "closure": f"{NEEDS} select count(*) from needs",
    "reverse": f"{USERS} select count(*) from users",
    "mutual": f"{NEEDS} select count(*) from needs x join needs y on x.a = y.b and x.b = y.a where x.a < x.b",
    "join": """select count(*) from dep join pkg x on x.a = dep.a join pkg y on y.a = dep.b
        where x.b = 'python' and y.b = 'libs'""",
    "negation": f"{USERS} select count(*) from pkg anti join users using (a)",
    "distances": """with recursive hops(a, b, n) using key (a, b) as (select a, b, 1 from dep union all
        select distinct hops.a, dep.b, n + 1 from hops join dep on dep.a = hops.b
        anti join recurring.hops known on known.a = hops.a and known.b = dep.b) select sum(n) from hops""",
    "liveness": """with recursive live(a, b) as (from var_used_at union
        select live.a, edge.a from live join cfg_edge edge on edge.b = live.b
        anti join var_defined_at def on def.a = live.a and def.b = edge.a) select count(*) from live""",
    "accounts": """with recursive flows(a, b) as (from transfer union
        select flows.a, transfer.b from flows join transfer on transfer.a = flows.b where transfer.b > 0)
        select count(*) from flows""",
}


def main(question: str, *paths: str) -> None:
    database = duckdb.connect(config={"threads": 1})
    database.execute("set enable_progress_bar = false")
    for path in paths:
        rows = "read_csv(?, delim = '\t', header = false, names = ['a', 'b'])"
        database.execute(f"create table {Path(path).stem} as from {rows}", [path])
    print("R =", database.execute(QUESTIONS[question]).fetchall()[0][0])


if __name__ == "__main__":
    main(*sys.argv[1:])
