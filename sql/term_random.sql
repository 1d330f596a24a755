-- Properties of random terms.  PostgreSQL's own types are the judge; every count of faults must be 0.
CREATE SCHEMA term_random;
SET search_path = term_random, public;
SET timezone = 'UTC';
\pset format unaligned
SELECT setseed(0.25);

CREATE FUNCTION pick(VARIADIC choices text[]) RETURNS text LANGUAGE sql
	RETURN choices[1 + floor(random() * cardinality(choices))];
CREATE FUNCTION random_text(least_code int) RETURNS text LANGUAGE sql
	RETURN (SELECT string_agg(chr(CASE WHEN r < 0.6 THEN least_code + r * 200 WHEN r < 0.8 THEN 160 + r * 50000
			ELSE 57344 + random() * 1056000 END::int), '')
		FROM (SELECT random() AS r FROM generate_series(0, (random() * 8)::int)) AS v);

-- Values cluster around a few points, so that ties and near ties are common.
CREATE TABLE numbers AS
	SELECT pick('1', '-1')::numeric * (pick('0', '1', '0.1', '32767', '16777216', '9007199254740992', '9223372036854775807', '1e40')::numeric
		+ pick('0', '0.00', '1', '0.5', '1e-25', round(random()::numeric, 9)::text)::numeric) AS n
	FROM generate_series(1, 150);
CREATE TABLE moments AS
	SELECT at, rdf_typed(to_char(at AT TIME ZONE zone::interval, 'YYYY-MM-DD"T"HH24:MI:SS.US') || zone, 'xsd:dateTime') AS t
	FROM (SELECT pick('0002-03-01', '1900-02-28', '2000-01-01', '2024-02-29')::timestamptz
			+ pick('0', '-1 us', '1 us', '1 day', (random() * 1e5)::int || ' min')::interval AS at,
			pick('+00:00', '-14:00', '+14:00', '+05:45') AS zone
		FROM generate_series(1, 150)) AS v;
CREATE TABLE terms AS
	SELECT n::rdfterm AS t FROM numbers
	UNION SELECT n::float8::rdfterm FROM numbers
	UNION SELECT rdf_typed(n::text, pick('xsd:float', 'xsd:integer', 'xsd:long', 'xsd:unsignedShort')::rdfterm) FROM numbers
	UNION SELECT rdf_typed(v, t) FROM unnest('{NaN,INF,+INF,-INF,0,-0,1,true}'::text[]) AS v,
		unnest('{xsd:float,xsd:double,xsd:boolean}'::rdfterm[]) AS t
	UNION SELECT rdf_typed(sign || repeat('9', 400), 'xsd:integer') FROM unnest('{+,-}'::text[]) AS sign
	UNION SELECT t FROM moments
	UNION SELECT rdf_typed(to_char(at, 'YYYY-MM-DD') || pick('', 'Z', '-14:00'), 'xsd:date') FROM moments
	UNION SELECT unnest(ARRAY[rdf_literal(random_text(1)), rdf_literal(random_text(1), pick('en', 'EN-gb', 'de')),
			rdf_iri('urn:' || translate(random_text(33), '<>"{}|^`\', '')), ('_:b' || i)::rdfterm,
			('"\u0000' || i || '"@en')::rdfterm, rdf_typed(random_text(1), pick('xsd:date', '<urn:t>', 'rdf:JSON')::rdfterm)])
		FROM generate_series(1, 50) AS i;

-- Round trips: through text, through the parts, and through COPY.
SELECT count(*) > 600 AS enough, count(*) FILTER (WHERE t::text::rdfterm <> t) AS faults FROM terms;
SELECT count(*) FILTER (WHERE rdf_value(rdf_literal(s)::text::rdfterm) <> s
		OR to_json(s)::text::rdfterm <> rdf_literal(s)) AS faults
FROM (SELECT random_text(1) AS s FROM generate_series(1, 2000)) AS v;
\getenv results PG_ABS_BUILDDIR
\set file :results '/results/term_random.copy'
CREATE TABLE copied (LIKE terms);
COPY terms TO :'file' (FORMAT binary);
COPY copied FROM :'file' (FORMAT binary);
COPY terms TO :'file';
COPY copied FROM :'file';
SELECT count(*) FILTER (WHERE copies IS DISTINCT FROM 2) AS faults
FROM terms FULL JOIN (SELECT t, count(*) AS copies FROM copied GROUP BY t) AS c USING (t);

-- Binary input is made canonical, or refused.
TRUNCATE copied;
COPY (SELECT '\x01'::bytea || convert_to('"\u0041"@EN', 'UTF8')) TO :'file' (FORMAT binary);
COPY copied FROM :'file' (FORMAT binary);
TABLE copied;
COPY (SELECT '\x0122c0af22'::bytea) TO :'file' (FORMAT binary);
COPY copied FROM :'file' (FORMAT binary);
COPY (SELECT '\x01'::bytea || 'rdf:type') TO :'file' (FORMAT binary);
COPY copied FROM :'file' (FORMAT binary);
COPY (SELECT '\x0231'::bytea) TO :'file' (FORMAT binary);
COPY copied FROM :'file' (FORMAT binary);

-- Round trips through the casts, over each type's whole range.
SELECT count(*) FILTER (WHERE i::rdfterm::int8 <> i OR i::rdfterm <> i::text::rdfterm) AS integers,
	count(*) FILTER (WHERE f::rdfterm::float8 <> f OR rdf_value(f::rdfterm)::float8 <> f
		OR rdf_value(f::rdfterm) !~ '^-?[1-9]\.(0|\d*[1-9])E-?\d+$') AS doubles,
	count(*) FILTER (WHERE d::rdfterm::date <> d OR right(rdf_value(d::rdfterm), 5)
		<> to_char(make_date(2000, extract(month FROM d)::int, extract(day FROM d)::int), 'MM-DD')) AS dates,
	count(*) FILTER (WHERE ts::rdfterm::timestamptz <> ts) AS timestamps
FROM (SELECT ((random() - 0.5) * 2 ^ (random() * 64))::int8 AS i,
		(random() - 0.5) * 10 ^ ((random() - 0.5) * pick('20', '600')::int) AS f,
		date '4713-01-01 BC' + (random() ^ 8 * 2147000000)::int AS d,
		timestamptz '4713-01-01 BC' + random() ^ 4 * interval '100000000 days' AS ts
	FROM generate_series(1, 5000)) AS v;
SELECT count(*) FILTER (WHERE n::rdfterm::numeric::text <> n::text OR n::rdfterm::float8 <> n::float8
	OR CASE WHEN abs(n) < 9e18 THEN n::rdfterm::int8 <> n::int8 END) AS faults FROM numbers;

-- The order is total and transitive exactly if every pair compares as its ranks do.
CREATE TABLE ranked AS SELECT t, row_number() OVER (ORDER BY t) AS rank FROM terms;
SELECT count(*) FILTER (WHERE rdfterm_cmp(a.t, b.t) <> sign(a.rank - b.rank) OR (a.t = b.t) <> (a.rank = b.rank)) AS faults
FROM ranked a, ranked b;
SELECT count(*) FILTER (WHERE a.n < b.n AND a.n::rdfterm >= b.n::rdfterm) AS faults FROM numbers a, numbers b;
SELECT count(*) FILTER (WHERE a.at < b.at AND a.t >= b.t) AS faults FROM moments a, moments b;

-- Every operator against a SQL value, either way round, agrees with PostgreSQL's own.
CREATE FUNCTION disagreements(source text, term text, value text, other text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	faults bigint;
BEGIN
	EXECUTE format('WITH l AS MATERIALIZED (SELECT %s AS t, %s AS v FROM %I), '
		'r AS MATERIALIZED (SELECT DISTINCT %s AS w FROM %3$I) '
		'SELECT count(*) FILTER (WHERE %5$s) FROM l, r', term, value, source, other,
		(SELECT string_agg(format('(t %1$s w) <> (v %1$s w) OR (w %1$s t) <> (w %1$s v)', op), ' OR ')
		FROM unnest('{=,<>,<,<=,>,>=}'::text[]) AS op))
	INTO faults;
	RETURN faults;
END $$;
INSERT INTO numbers VALUES ('NaN'), ('Infinity'), ('-Infinity');
SELECT value, other, disagreements('numbers', value || '::rdfterm', value, other)
FROM unnest('{n,n::float8}'::text[]) AS value,
	unnest(ARRAY['n', 'n::float8', 'least(greatest(n, -9e18), 9e18)::int8', 'least(abs(n), 2e9)::int4', 'least(abs(n), 32767)::int2']) AS other;
SELECT term, other, disagreements('moments', term, value, other)
FROM (VALUES ('t', 'at'), ('at::timestamp::rdfterm', 'at'), ('at::date::rdfterm', 'at::date')) AS v(term, value),
	unnest('{at,at::timestamp,at::date}'::text[]) AS other;

SET client_min_messages = warning;
DROP SCHEMA term_random CASCADE;
