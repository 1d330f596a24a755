"""Results read by rdflib. PGHOST, PGDATABASE and the like name the database."""
from io import BytesIO

import psycopg
from rdflib import Graph, URIRef, Variable
from rdflib.query import Result

AUSTEN = URIRef("http://example.org/austen")
SELECT = """SELECT ?book ?pages ?name
            { ?book schema:author $1 ; schema:numberOfPages ?pages . $1 schema:name ?name }"""
CONSTRUCT = """CONSTRUCT { $1 foaf:made ?book . ?book dcterms:title ?title }
               WHERE { ?book schema:author $1 ; schema:name ?title }"""


def document(query: str, syntax: str, term: URIRef) -> BytesIO:
    """n3() spells any term of rdflib as the cast to rdfterm reads it."""
    with psycopg.connect() as connection:
        [(text,)] = connection.execute("SELECT sparql_document('books', %s, %s, %s::rdfterm)",
                                       [query, syntax, term.n3()])
    return BytesIO(text.encode())


for syntax in "json", "xml":
    for row in Result.parse(document(SELECT, syntax, AUSTEN), format=syntax).bindings:
        print(syntax, *(row[Variable(name)].n3() for name in ("book", "pages", "name")))

graph = Graph().parse(document(CONSTRUCT, "turtle", AUSTEN), format="turtle")
for triple in sorted(graph):
    print(*(term.n3() for term in triple))
