"""Plain SQL: self-joins, joins with tables, counts, substring search and estimates."""
from statistics import geometric_mean, median
from typing import NamedTuple

from harness.datasets import Bench, Dataset
from harness.postgres import Session, literal
from harness.queries import Answer, Query, expect
from harness.report import Report, times
from harness.timing import compare, seconds

TITLE = "Plain SQL"

WN = "http://example.org/wordnet/ns#"
SENSE, GLOSS, HYPERNYM, HYPONYM = (
    f"<{WN}{name}>" for name in ("sense", "gloss", "hypernym", "hyponym"))
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
RARE_SUBSTRING = "xylophon"


def self_join(table: str, query: Query, text: bool) -> str:
    return f"SELECT {'*' if text else 'count(*)'} FROM ({query.self_join(table, literal)}) AS m"


def planning_time(sql: Session, statement: str) -> float:
    explain = f"EXPLAIN (SUMMARY, FORMAT json) {statement}"
    return float(median(sql.value(explain)[0]["Planning Time"] for _ in range(9)))


def self_joins(data: Dataset, report: Report) -> list[list[object]]:
    sql, rows, ratios, plans = data.bench.sql, [], [], []
    for query in data.queries():
        statements = {text: self_join(data.store.table, query, text) for text in (False, True)}
        expect(statements[True], Answer.of(sql.rows(statements[True])), data.answer(query))
        expect(statements[False], sql.value(statements[False]), data.answer(query).rows)
        plans.append(planning_time(sql, statements[True]))
        row: list[object] = [query.name]
        for text, statement in statements.items():
            timings = compare({"SQL": sql.action(statement),
                               "function": data.store.action(query, text)})
            ratios.append(timings["SQL"] / timings["function"])
            row += [timings["SQL"], times(ratios[-1])]
        rows.append([*row, plans[-1]])
    report.at_most("Self-joins against `triple_match`, at worst", data.title, max(ratios), 1.3)
    report.at_most("Planning a self-join, at worst", data.title, max(plans), 3, " ms")
    return rows


class Mixed(NamedTuple):
    """A table r(term, region, amount), filled with the subjects of a predicate, and a query.

    In the query `key` stands for r's term, `kb` for the triples, and {0}, {1}... for `terms`.
    """

    title: str
    rows: int
    subjects_of: str
    query: str
    terms: tuple[str, ...]


MIXED = [
    Mixed("Words two levels below", 10, HYPONYM,
          """SELECT r.region, count(*) FROM r JOIN kb a ON a.s = key JOIN kb b ON b.s = a.o
             JOIN kb c ON c.o = b.o WHERE a.p = {0} AND b.p = {0} AND c.p = {1} GROUP BY 1""",
          (HYPONYM, SENSE)),
    Mixed("Synonyms of each word", 1_000, SENSE,
          """SELECT r.amount, count(*) FROM r JOIN kb a ON a.s = key JOIN kb b ON b.o = a.o
             WHERE a.p = {0} AND b.p = {0} GROUP BY 1""", (SENSE,)),
    Mixed("Synsets with nothing below", 10_000, GLOSS,
          """SELECT sum(r.amount) FROM r
             WHERE NOT EXISTS (SELECT FROM kb a WHERE a.s = key AND a.p = {0})""", (HYPONYM,)),
    Mixed("Verbs of one region", 100_000, SENSE,
          """SELECT r.amount, count(*) FROM r JOIN kb a ON a.s = key JOIN kb b ON b.s = a.o
             WHERE a.p = {0} AND b.p = {1} AND b.o = {2} AND r.region = 3 GROUP BY 1""",
          (SENSE, TYPE, f"<{WN}Verb>")),
    Mixed("Amounts by region, for kinds of things", 1_000_000, SENSE,
          """SELECT r.region, sum(r.amount) FROM r WHERE key IN (
               SELECT a.s FROM kb a JOIN kb b ON b.s = a.o JOIN kb c ON c.s = b.o
               WHERE a.p = {0} AND b.p = {1} AND c.p = {1}) GROUP BY 1""", (SENSE, HYPERNYM)),
]


def fill_tables(data: Dataset, mixed: Mixed) -> None:
    """The same rows twice: with a term for the product, and with its text for the heap."""
    data.bench.sql.run(f"""
        DROP TABLE IF EXISTS r_terms, r_texts;
        CREATE UNLOGGED TABLE r_terms AS
        WITH subject AS (
            SELECT row_number() OVER (ORDER BY md5(s::text)) - 1 AS number, s
            FROM {data.store.table} WHERE p = {literal(mixed.subjects_of)} GROUP BY s)
        SELECT s AS term, i % 10 AS region, i % 997 AS amount
        FROM generate_series(0, {mixed.rows - 1}) i
        JOIN subject ON number = i % (SELECT count(*) FROM subject);
        CREATE UNLOGGED TABLE r_texts AS SELECT term::text, region, amount FROM r_terms""")
    data.bench.sql.run("VACUUM ANALYZE r_terms, r_texts")


def mixed_statements(data: Dataset, mixed: Mixed) -> dict[str, str]:
    def fill(source: str, key: str, table: str, terms: list[object]) -> str:
        return (mixed.query.replace("FROM r", f"FROM {source}").replace("key", key)
                .replace("kb", table).format(*terms))

    heap = data.heap
    return {"product": fill("r_terms r", "r.term", data.store.table, [*map(literal, mixed.terms)]),
            "heap": fill(f"r_texts r LEFT JOIN {heap.terms} d ON d.term = r.term", "d.id",
                         heap.table, [*map(heap.id, mixed.terms)])}


def mixed_joins(data: Dataset, report: Report) -> None:
    sql, rows, gains = data.bench.sql, [], []
    for mixed in MIXED:
        fill_tables(data, mixed)
        statements = mixed_statements(data, mixed)
        expect(mixed.title, Answer.of(sql.rows(statements["product"])),
               Answer.of(sql.rows(statements["heap"])))
        timings = compare({name: sql.action(text) for name, text in statements.items()})
        gains.append(timings["heap"] / timings["product"])
        rows.append([mixed.title, mixed.rows, timings["product"], timings["heap"],
                     times(gains[-1])])
    sql.run("DROP TABLE r_terms, r_texts")
    report.at_least("Joins with tables, against the heap", data.title, geometric_mean(gains), 5)
    report.at_least("The worst of those joins", data.title, min(gains), 1)
    report.table("Joins of WordNet with a table, in milliseconds:",
                 ["Query", "Rows of the table", "triplestore", "Heap", "Against the heap"], rows)


def by_predicate(data: Dataset, report: Report) -> list[object]:
    sql, heap = data.bench.sql, data.heap
    statements = {
        "product": f"SELECT p, count(*) FROM {data.store.table} GROUP BY p",
        "heap": f"""SELECT (SELECT term FROM {heap.terms} WHERE id = p), count(*)
                    FROM {heap.table} GROUP BY p"""}
    expect("counting by predicate", Answer.of(sql.rows(statements["product"])),
           Answer.of(sql.rows(statements["heap"])))
    timings = compare({name: sql.action(text) for name, text in statements.items()})
    gain = timings["heap"] / timings["product"]
    report.at_least("Triples counted by predicate, against the heap", data.title, gain, 20)
    return [data.title, timings["product"], timings["heap"], times(gain)]


def substring_search(data: Dataset, report: Report) -> None:
    sql, indexed = data.bench.sql, data.load("substrings")
    table_size = indexed.size()
    build = seconds(lambda: sql.run("CREATE INDEX ON substrings USING blockmask (o substring_ops)"))
    statements = {table: f"""SELECT s, o FROM {table} WHERE p = '{GLOSS}'
                             AND rdf_value(o) LIKE '%{RARE_SUBSTRING}%'"""
                  for table in (data.store.table, indexed.table)}
    answers = [Answer.of(sql.rows(statement)) for statement in statements.values()]
    expect("the substring index", answers[1], answers[0])
    timings = compare({table: sql.action(statement) for table, statement in statements.items()})
    report.at_least("A rare substring, with its index against without", data.title,
                    timings[data.store.table] / timings[indexed.table], 10)
    report.note(f"Finding the {answers[0].rows} glosses that contain \"{RARE_SUBSTRING}\" takes "
                f"{timings[data.store.table]} ms without the substring index and "
                f"{timings[indexed.table]} ms with it. The index takes {build:.1f} s to build and "
                f"{(indexed.size() - table_size) / 1e6:.1f} MB, beside {table_size / 1e6:.1f} MB "
                "for the table and its other index.")
    indexed.drop()


def estimates(data: Dataset, report: Report) -> None:
    """Every pattern that a part of some evenly spread triples makes."""
    sql, table = data.bench.sql, data.store.table
    triples = sql.rows(f"""SELECT s, p, o FROM (SELECT *, row_number() OVER () FROM {table}) t
                           WHERE row_number % {data.triples // 40} = 0""")
    conditions = {" AND ".join(f"{column} = {literal(triple['spo'.index(column)])}"
                               for column in columns)
                  for triple in triples for columns in ("s", "p", "o", "sp", "po", "so")}
    worst = 1.0
    for condition in conditions:
        rows = f"FROM {table} WHERE {condition}"
        estimate = sql.value(f"EXPLAIN (FORMAT json) SELECT * {rows}")[0]["Plan"]["Plan Rows"]
        truth = sql.value(f"SELECT count(*) {rows}")
        worst = max(worst, estimate / truth, truth / estimate)
    report.at_most("Row estimates of single patterns, at worst", data.title, worst, 2)


def run(bench: Bench, report: Report) -> None:
    joins, counts = [], []
    for data in (data for data in bench.datasets if data is not bench.powerlaw):
        with report.attempt(data.title):
            joins += self_joins(data, report)
            counts.append(by_predicate(data, report))
            estimates(data, report)
    report.table("The queries of the joins section as self-joins, in milliseconds:",
                 ["Query", "Counted", "Of `triple_match`", "As text", "Of `triple_match`",
                  "Planning"], joins)
    report.table("Triples counted by predicate, in milliseconds:",
                 ["Data", "triplestore", "Heap", "Against the heap"], counts)
    with report.attempt("joins with tables"):
        mixed_joins(bench.wordnet, report)
    with report.attempt("substring search"):
        substring_search(bench.wordnet, report)
