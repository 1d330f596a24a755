-- The same triples, each with its dictionary and two orders.
SELECT storage, pg_size_pretty(bytes) AS size,
       round(bytes / triple_count('wordnet', '?s ?p ?o')::numeric, 1) AS "bytes a triple"
FROM (VALUES ('triplestore', pg_total_relation_size('wordnet')),
             ('heap', pg_total_relation_size('wordnet_heap') +
                      pg_total_relation_size('wordnet_heap_terms'))) AS sizes(storage, bytes);

-- A graph join: words that name both a concept and its parent.
SELECT word, left(narrow, 40) AS narrow, left(broad, 40) AS broad
FROM triple_match('wordnet', '?w rdfs:label ?word ; wn:sense ?a, ?b .
                              ?a wn:hypernym ?b ; wn:gloss ?narrow .
                              ?b wn:gloss ?broad')
       AS m(word text, narrow text, broad text)
ORDER BY word COLLATE "C" DESC, narrow LIMIT 5;

-- A join with a relational table: what did we sell, by what kind of thing it is?
CREATE TABLE sales (product text, amount integer);
INSERT INTO sales VALUES ('espresso', 120), ('cappuccino', 80), ('bagel', 45), ('croissant', 60),
                         ('cheddar', 30), ('Brie', 25);

SELECT string_agg(product, ', ' ORDER BY product) AS products, sum(amount),
       left(m.kind, 60) AS kind
FROM sales,
     triple_match('wordnet', '[] rdfs:label $1 ; wn:sense [ wn:hypernym [ wn:gloss ?kind ] ]',
                  rdf_literal(product, 'en')) AS m(kind text)
GROUP BY m.kind ORDER BY sum(amount) DESC, m.kind LIMIT 5;
