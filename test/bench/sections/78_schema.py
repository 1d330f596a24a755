"""A transaction of 100 triples under an enforced schema, on a small table and on a large one."""
import itertools

from harness.datasets import Bench
from harness.postgres import literal
from harness.queries import expect
from harness.report import Report
from harness.timing import Action, compare

TITLE = "An enforced schema"

PREFIXES = """
@prefix : <http://swat.cse.lehigh.edu/onto/univ-bench.owl#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""

SCHEMA = PREFIXES + """
:GraduateStudent rdfs:subClassOf :Student . :UndergraduateStudent rdfs:subClassOf :Student .
:GraduateCourse rdfs:subClassOf :Course .
:Student owl:disjointWith :Course ; owl:hasKey (:name :memberOf) ; rdfs:subClassOf
    [ owl:onProperty :takesCourse ; owl:someValuesFrom :Course ],
    [ owl:onProperty :memberOf ; owl:cardinality 1 ; owl:allValuesFrom :Department ] .
:takesCourse rdfs:domain :Student ; rdfs:range :Course .
:emailAddress a owl:InverseFunctionalProperty ; rdfs:range xsd:string .
:name a owl:FunctionalProperty .
"""

DEPARTMENT = "http://www.Department0.University0.edu"


def enrolment(bench: Bench, table: str) -> Action:
    """Each call commits 20 new students, of five triples each."""
    numbers = itertools.count()

    def enrol() -> None:
        students = "".join(
            f'<{DEPARTMENT}/New{n}> a :UndergraduateStudent ; :name "New{n}" ; '
            f':emailAddress "new{n}@example.org" ; :memberOf <{DEPARTMENT}> ; '
            f":takesCourse <{DEPARTMENT}/Course1> ." for n in itertools.islice(numbers, 20))
        bench.sql.run(f"INSERT INTO {table} "
                      f"SELECT s, p, o FROM triple_parse({literal(PREFIXES + students)})")

    return enrol


def run(bench: Bench, report: Report) -> None:
    small, large = bench.lubm1.load("enforced_small"), bench.lubm.load("enforced_large")
    bench.sql.run("SELECT triple_create('ontology')")
    bench.sql.run(f"INSERT INTO ontology SELECT s, p, o FROM triple_parse({literal(SCHEMA)})")
    actions = {store.table: enrolment(bench, store.table) for store in (small, large)}
    unchecked = compare(actions)
    for table in actions:
        bench.sql.run(f"SELECT triple_enforce('{table}', 'ontology')")
    enforced = compare(actions)
    for store in (small, large):
        expect(f"violations in {store.table}", bench.sql.value(
            f"SELECT count(*) FROM triple_validate('{store.table}', 'ontology')"), 0)
        store.drop()
    bench.sql.run("DROP TABLE ontology")
    report.at_most("Enforced transaction of 100 triples, against LUBM-1", bench.lubm.title,
                   enforced[large.table] / enforced[small.table], 2)
    report.table("Milliseconds for a transaction:", ["Data", "No schema", "Enforced"],
                 [[bench.lubm1.title, unchecked[small.table], enforced[small.table]],
                  [bench.lubm.title, unchecked[large.table], enforced[large.table]]])
