"""Bound parameters with psycopg 3. PGHOST, PGDATABASE and the like name the database."""
import psycopg

BOOK = "http://example.org/tales"
AUTHOR = "http://example.org/carroll"
TITLE = 'Alice\'s "Tangled" Tales \\ 100% ?x $1'

with psycopg.connect() as connection:
    # Plain SQL. rdf_iri and rdf_literal take their argument as it is, and never parse it.
    connection.execute("""
        INSERT INTO books VALUES
            (rdf_iri(%(book)s), 'schema:name', rdf_literal(%(title)s)),
            (rdf_iri(%(book)s), 'schema:author', rdf_iri(%(author)s)),
            (rdf_iri(%(book)s), 'schema:numberOfPages', rdf_literal(%(pages)s))
        """, {"book": BOOK, "title": TITLE, "author": AUTHOR, "pages": 152})

    # A whole term arrives as a string in N-Triples.
    rows = connection.execute("SELECT s, o FROM books WHERE o = rdf_literal(%s)", [TITLE])
    for subject, term in rows:
        print(subject, term)

    # $1 and $2 belong to the pattern: they are the arguments that follow it.
    rows = connection.execute("""
        SELECT * FROM triple_match('books', '
            [] schema:author $1 ; schema:name ?title ; schema:numberOfPages ?pages
            FILTER (?pages > $2)', rdf_iri(%s), %s) AS m(title text, pages integer)
        ORDER BY pages
        """, [AUTHOR, 100])
    for title, pages in rows:
        print(f"{title}: {pages} pages")

    # An array means "any of these". psycopg sends strings without a type, so they need a cast.
    rows = connection.execute("""
        SELECT * FROM sparql('books', 'SELECT ?book { ?book schema:name $1 } ORDER BY ?book',
                             %s::text[]) AS m(book text)
        """, [["Emma", TITLE, "Ulysses"]])
    for (book,) in rows:
        print(book)
