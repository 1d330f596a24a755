-- The table that the other examples use. The database needs the extension.
SELECT triple_create('books');

INSERT INTO books SELECT s, p, o FROM triple_parse($$
    @prefix : <http://example.org/> .
    @prefix schema: <http://schema.org/> .

    :alice schema:name "Alice in Wonderland" ; schema:author :carroll ; schema:numberOfPages 192 .
    :snark schema:name "The Hunting of the Snark" ; schema:author :carroll ; schema:numberOfPages 83 .
    :emma schema:name "Emma" ; schema:author :austen ; schema:numberOfPages 474 .
    :austen schema:name "Jane Austen"@en .
$$);
