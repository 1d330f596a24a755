// Bound parameters with node-postgres. PGHOST, PGDATABASE and the like name the database.
import pg from "pg";

const BOOK = "http://example.org/tales";
const AUTHOR = "http://example.org/carroll";
const TITLE = `Alice's "Tangled" Tales \\ 100% ?x $1`;

const client = new pg.Client();
await client.connect();
try {
  // Plain SQL. rdf_iri and rdf_literal take their argument as it is, and never parse it.
  // node-postgres sends every value without a type, so the number needs a cast.
  await client.query(
    `INSERT INTO books VALUES
         (rdf_iri($1), 'schema:name', rdf_literal($2)),
         (rdf_iri($1), 'schema:author', rdf_iri($3)),
         (rdf_iri($1), 'schema:numberOfPages', rdf_literal($4::integer))`,
    [BOOK, TITLE, AUTHOR, 152]);

  // A whole term arrives as a string in N-Triples.
  const named = await client.query("SELECT s, o FROM books WHERE o = rdf_literal($1)", [TITLE]);
  for (const { s, o } of named.rows) console.log(s, o);

  // Within the quotes, $1 and $2 belong to the pattern: they are the arguments that follow it.
  const long = await client.query(
    `SELECT * FROM triple_match('books', '
         [] schema:author $1 ; schema:name ?title ; schema:numberOfPages ?pages
         FILTER (?pages > $2)', rdf_iri($1), $2::integer) AS m(title text, pages integer)
     ORDER BY pages`,
    [AUTHOR, 100]);
  for (const { title, pages } of long.rows) console.log(`${title}: ${pages} pages`);

  // An array means "any of these".
  const found = await client.query(
    `SELECT * FROM sparql('books', 'SELECT ?book { ?book schema:name $1 } ORDER BY ?book',
                          $1::text[]) AS m(book text)`,
    [["Emma", TITLE, "Ulysses"]]);
  for (const { book } of found.rows) console.log(book);
} finally {
  await client.end();
}
