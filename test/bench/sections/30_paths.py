"""Closures and shortest paths beside recursive CTEs, and graphs of extreme shapes."""
import random
import time
from contextlib import closing
from functools import partial
from statistics import geometric_mean
from typing import Optional

from harness.datasets import Bench, Dataset
from harness.memory import PeakMemory
from harness.postgres import Session, literal
from harness.queries import Answer, Query, expect
from harness.report import Report, times
from harness.timing import Action, Timing, compare, seconds
from psycopg2.errors import QueryCanceled

TITLE = "Paths"

PRODUCT, HEAP = "triplestore", "Recursive CTE"
ONE_END, BOTH_ENDS = "one end", "both ends"
MODES = {False: "rows counted", True: "terms as text"}

NAMESPACE = "http://example.org/wordnet/ns#"
RELATED = ("derivation", "hypernym", "hyponym")
SEED = 1
PAIRS = 20

MEGABYTE = 1 << 20
MEMORY_CAP = 256
MILLION = 1_000_000
CLIQUE = 2000

# Each has edges (s, 0, o), and calls with their results; those without one would not end soon.
SHAPES: dict[str, tuple[str, dict[str, Optional[int]]]] = {
    "Chain of a million steps": (
        f"SELECT i, 0, i + 1 FROM generate_series(0, {MILLION - 1}) i", {
            "triple_count(t, '0 (0)+ ?y')": MILLION,
            f"triple_count(t, '?x (0)+ {MILLION}')": MILLION,
            "triple_count(t, '?x (0)+ ?x')": 0,
            "max(depth) FROM triple_closure(t, '0', '0')": MILLION,
            f"count(*) FROM triple_shortest_path(t, '0', '{MILLION}', '0')": MILLION,
            f"max(total) FROM triple_cheapest_path(t, '0', '{MILLION}', '0', '{{\"0\": 2}}')":
                2 * MILLION,
            f"count(*) FROM triple_paths(t, '0', '{MILLION}', '0', NULL)": MILLION}),
    "Clique of 2,000 nodes": (
        f"SELECT i, 0, j FROM generate_series(1, {CLIQUE}) i, generate_series(1, {CLIQUE}) j "
        "WHERE i <> j", {
            "triple_count(t, '1 (0)+ ?y')": CLIQUE,
            "triple_count(t, '?x (0)+ ?y')": CLIQUE * CLIQUE,
            "max(path_no) FROM triple_paths(t, '1', '2', '0', 2)": CLIQUE - 1,
            "count(*) FROM triple_paths(t, '1', '2', '0', 1000)": None,
            "triple_count(t, '?x (0/0/0/0/0/0/0/0/0/0/0/0/0/0/0/0/0)+ ?y')": None}),
    "Node with a million edges": (
        f"SELECT 0, 0, i FROM generate_series(1, {MILLION}) i", {
            "triple_count(t, '?x (0)+ ?y')": MILLION,
            "triple_count(t, '1 (0|^0)+ ?y')": MILLION + 1,
            f"count(*) FROM triple_shortest_path(t, '1', '{MILLION}', '0|^0')": 2}),
}
CANCEL_AFTER = 0.3


def among(data: Dataset, names: tuple[str, ...]) -> str:
    return f"p IN ({', '.join(str(data.heap.id(f'<{NAMESPACE}{name}>')) for name in names)})"


def closure_ctes(data: Dataset, query: Query) -> list[str]:
    """Ways to write the query as r(x, y): by a join, and by a look-up for each row."""
    subject, path, object_ = query.body.strip(" .\n").split(" ")
    test = among(data, tuple(name.removeprefix("wn:") for name in path.strip("()+").split("|")))
    table = data.heap.table
    if subject.startswith("?") and object_.startswith("?"):
        head, first, kept, here, near, far = "x, y", "s, o", "r.x, ", "y", "s", "o"
        start = "true"
    else:
        constant, near, far = (object_, "o", "s") if subject[0] == "?" else (subject, "s", "o")
        head, first, kept, here = query.variables[0], far, "", query.variables[0]
        start = f"{near} = {data.heap.id(constant)}"
    edges = f"SELECT {far} FROM {table} WHERE {test} AND {near} = r.{here}"
    return [f"WITH RECURSIVE r({head}) AS (SELECT {first} FROM {table} WHERE {test} AND {start} "
            f"UNION SELECT {kept}{far} FROM r, LATERAL ({edges} {fence}) e)"
            for fence in ("", "OFFSET 0")]


def prepared(sql: Session, statement: str) -> Action:
    """Like Session.action, without a run to warm up what is warm already."""
    return partial(sql.run, sql.prepare(statement))


def time_closure(data: Dataset, query: Query) -> dict[bool, dict[str, Timing]]:
    """With the rows counted, and with their terms as text."""
    sql = data.bench.sql
    answer = data.answer(query)

    def seconds_to_count(cte: str) -> float:
        return seconds(lambda: expect(f"counting {query.name} on the heap",
                                      sql.value(f"{cte} SELECT count(*) FROM r"), answer.rows))

    best = min(closure_ctes(data, query), key=seconds_to_count)
    columns = ", ".join(f"{name}_term.term" for name in query.variables)
    joins = " ".join(f"JOIN {data.heap.terms} {name}_term ON {name}_term.id = r.{name}"
                     for name in query.variables)
    statements = {False: f"{best} SELECT count(*) FROM r",
                  True: f"{best} SELECT {columns} FROM r {joins}"}
    data.store.check(query, answer)
    expect(f"{query.name} on the heap", Answer.of(sql.rows(statements[True])), answer)
    return {text: compare({PRODUCT: data.store.action(query, text), HEAP: prepared(sql, statement)})
            for text, statement in statements.items()}


def distance_cte(data: Dataset, source: str, target: str, both_ends: bool) -> str:
    """A row for each frontier, so that no node is expanded twice. It gives only the length."""
    def advance(near: str, far: str, frontier: str, seen: str) -> str:
        return (f"ARRAY(SELECT {far} FROM {data.heap.table} WHERE {among(data, RELATED)} "
                f"AND {near} = ANY ({frontier}) EXCEPT SELECT unnest({seen}))")

    first, last = data.heap.id(source), data.heap.id(target)
    forward = "cardinality(ahead) <= cardinality(behind)" if both_ends else "true"
    return f"""
        WITH RECURSIVE r(depth, ahead, seen_ahead, behind, seen_behind) AS (
            SELECT 0, ARRAY[{first}], ARRAY[{first}], ARRAY[{last}], ARRAY[{last}]
            UNION ALL
            SELECT depth + 1,
                   CASE WHEN forward THEN nodes ELSE ahead END,
                   CASE WHEN forward THEN seen_ahead || nodes ELSE seen_ahead END,
                   CASE WHEN forward THEN behind ELSE nodes END,
                   CASE WHEN forward THEN seen_behind ELSE seen_behind || nodes END
            FROM r, LATERAL (
                SELECT {forward} AS forward,
                       CASE WHEN {forward} THEN {advance("s", "o", "ahead", "seen_ahead")}
                            ELSE {advance("o", "s", "behind", "seen_behind")} END AS nodes
                OFFSET 0) step
            WHERE ahead <> '{{}}' AND behind <> '{{}}')
        SELECT depth FROM r WHERE EXISTS (SELECT unnest(ahead) INTERSECT SELECT unnest(behind))
        LIMIT 1"""


def in_turn(actions: list[Action]) -> Action:
    return lambda: [action() for action in actions]


def time_shortest_paths(data: Dataset) -> dict[str, Timing]:
    """Between synsets that the source of P3 reaches."""
    sql = data.bench.sql
    query, = (query for query in data.queries("path") if query.name == "P3")
    nodes = random.Random(SEED).sample(sorted(node for node, in data.store.rows(query)), 2 * PAIRS)
    path = literal("|".join(f"<{NAMESPACE}{name}>" for name in RELATED))
    actions: dict[str, list[Action]] = {PRODUCT: [], ONE_END: [], BOTH_ENDS: []}
    for source, target in zip(nodes[:PAIRS], nodes[PAIRS:]):
        ours = (f"SELECT * FROM triple_shortest_path('{data.store.table}', {literal(source)}, "
                f"{literal(target)}, {path})")
        theirs = {ends: distance_cte(data, source, target, ends == BOTH_ENDS)
                  for ends in (ONE_END, BOTH_ENDS)}
        expect(f"the distance from {source} to {target}", len(sql.rows(ours)),
               sum(depth for depth, in sql.rows(theirs[BOTH_ENDS])))
        for name, statement in {PRODUCT: ours, **theirs}.items():
            actions[name].append(prepared(sql, statement))
    return {**compare({ONE_END: in_turn(actions.pop(ONE_END))}, rounds=1),
            **compare({name: in_turn(each) for name, each in actions.items()})}


def against_ctes(data: Dataset, report: Report) -> None:
    rows: list[list[object]] = []

    def record(name: str, count: int, ours: Timing, theirs: Timing) -> float:
        rows.append([name, count, ours, theirs, times(theirs / ours)])
        return theirs / ours

    gains: dict[bool, list[float]] = {False: [], True: []}
    for query in data.queries("path"):
        for text, timings in time_closure(data, query).items():
            gains[text].append(record(f"{query.name}, {MODES[text]}", data.answer(query).rows,
                                      timings[PRODUCT], timings[HEAP]))
    report.at_least("Closures, counted, against a recursive CTE", data.title,
                    geometric_mean(gains[False]), 10)
    report.at_least("The worst of those closures", data.title, min(gains[False]), 10)
    report.at_least("Closures, as text, against a recursive CTE", data.title,
                    geometric_mean(gains[True]), None)

    timings = time_shortest_paths(data)
    report.at_least("Shortest paths, against the best recursive CTE", data.title, min(
        record(f"Shortest paths; the CTE searches from {ends}", PAIRS, timings[PRODUCT],
               timings[ends]) for ends in (ONE_END, BOTH_ENDS)), 10)
    report.table("Milliseconds:", ["Query", "Results", PRODUCT, HEAP, "Against the CTE"], rows)


def seconds_until_cancelled(session: Session, statement: str) -> float:
    with session.setting("statement_timeout", f"{1000 * CANCEL_AFTER:.0f}ms"):
        started = time.perf_counter()
        try:
            session.run(statement)
        except QueryCanceled:
            return time.perf_counter() - started
    raise RuntimeError(f"{statement} ended before it was cancelled")


def extreme_shapes(bench: Bench, report: Report) -> None:
    rows: list[list[object]] = []
    peaks = []
    delays = []

    def measure(shape: str, call: str, result: Optional[int]) -> None:
        """Without a result, the call is to be cancelled."""
        statement = "SELECT " + call.replace("(t,", "('shape',")
        with closing(bench.server.connect()) as session:
            session.run("SET work_mem = '4MB'")
            with PeakMemory(session.connection.get_backend_pid()) as memory:
                if result is None:
                    spent = seconds_until_cancelled(session, statement)
                    delays.append(spent - CANCEL_AFTER)
                else:
                    spent = seconds(lambda: expect(statement, session.value(statement), result))
        peaks.append(memory.peak / MEGABYTE)
        rows.append([shape, f"`{call}`", "cancelled" if result is None else result, 1000 * spent,
                     peaks[-1]])

    for shape, (edges, calls) in SHAPES.items():
        bench.sql.run("CREATE TABLE shape (s bigint, p bigint, o bigint) USING triplestore;"
                      f"INSERT INTO shape {edges}")
        try:
            for call, result in calls.items():
                measure(shape, call, result)
        finally:
            bench.sql.run("DROP TABLE shape")
    report.at_most("Peak memory of a path query", "Chain, clique, hub", max(peaks), MEMORY_CAP,
                   " MB")
    report.at_most("Time to cancel a path query", "Clique", max(delays), 1, " s")
    report.table("Extreme shapes, with no index and 4 MB of `work_mem`:",
                 ["Graph", "Call", "Result", "Milliseconds", "Peak memory, MB"], rows)


def run(bench: Bench, report: Report) -> None:
    with report.attempt(bench.wordnet.title):
        against_ctes(bench.wordnet, report)
    with report.attempt("Extreme shapes"):
        extreme_shapes(bench, report)
