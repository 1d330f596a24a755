-- Checking data against RDFS and OWL, and keeping it true to them.
CREATE SCHEMA checked;
SET search_path = checked, public;
SELECT triple_create('kb'), triple_create('ontology');

CREATE FUNCTION add(tbl regclass, turtle text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format('INSERT INTO %s SELECT s, p, o FROM triple_parse($1)', tbl) USING
		'@prefix : <e:> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
		@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
		@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .' || turtle;
END
$$;
CREATE FUNCTION short(term rdfterm) RETURNS text LANGUAGE sql
	RETURN CASE rdf_kind(term) WHEN 'blank' THEN '[]' ELSE regexp_replace(rdf_value(term), '.*[#:]', '') END;
CREATE VIEW violations AS
	SELECT rule, concat_ws(' ', short(s), short(p), short(o)) AS triple, message
	FROM triple_validate('kb', 'ontology') ORDER BY 1, 2, 3;

SELECT add('ontology', $$
	:Student rdfs:subClassOf :Person, [ owl:onProperty :takes ; owl:someValuesFrom :Course ] .
	:Person owl:disjointWith :Course ; owl:hasKey (:given :family) ;
		rdfs:subClassOf [ owl:onProperty :given ; owl:minCardinality 1 ; owl:maxCardinality 2 ] .
	:Course rdfs:subClassOf [ owl:onProperty :level ; owl:allValuesFrom :Level ] ,
		[ owl:onProperty [ owl:inverseOf :takes ] ; owl:maxQualifiedCardinality 2 ; owl:onClass :Student ] .
	:Level owl:oneOf (:easy :hard) .
	:knows rdfs:domain :Person ; rdfs:range :Person .
	:spouse rdfs:subPropertyOf :knows ; a owl:FunctionalProperty .
	:mail a owl:InverseFunctionalProperty ; rdfs:range xsd:string .
	:age rdfs:range xsd:nonNegativeInteger ; rdfs:label "age" .
$$);
SELECT add('kb', $$
	:ann a :Student ; :given "Ann" ; :family "Lee" ; :takes :logic ; :spouse :bob ; :age 20 .
	:bob a :Person ; :given "Bob" ; :family "Lee" ; :mail "bob@e" ; :age "7"^^xsd:byte .
	:logic a :Course ; :level :hard .
$$);
TABLE violations;

-- One violation of each kind.
BEGIN;
SELECT add('kb', $$
	:cat :spouse :ann .
	:ann :spouse :dan ; :mail "bob@e" .
	:bob :age -1, "old", "x"^^xsd:integer ; :mail "bob@e"@en ; :given "Rob", "Robert" .
	:eve a :Student ; :given "Ann" ; :family "Lee" ; :takes :bob .
	:art a :Course, :Person ; :level :medium .
	:fay a :Student ; :given "Fay" ; :takes :logic .
	:gus a :Student ; :given "Gus" ; :takes :logic .
	:odd a :Level .
$$);
TABLE violations;

-- The answer does not depend on an index.
SELECT md5(array_agg(v)::text) AS with_index FROM violations v \gset
DROP INDEX kb_p_o_s_idx, ontology_p_o_s_idx;
SELECT md5(array_agg(v)::text) = :'with_index' AS same FROM violations v;
SELECT triple_enforce('kb', 'ontology');
ROLLBACK;

-- A datatype takes in those that derive from it, at any distance.
BEGIN;
SELECT add('ontology', ':t rdfs:range xsd:token . :n rdfs:range xsd:normalizedString . :l rdfs:range rdf:langString .');
SELECT add('kb', $$
	:x :t "en"^^xsd:language, "no"^^xsd:normalizedString ; :n "en"^^xsd:language, "t"^^xsd:token, "no" ;
		:l "l"@en, "no"^^rdf:langString .
$$);
TABLE violations;
ROLLBACK;

-- What is not understood is reported, malformed and circular expressions too.
BEGIN;
SELECT add('ontology', $$
	:knows a owl:SymmetricProperty ; owl:inverseOf :knownBy .
	:ann owl:sameAs :anne .
	:A rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality "many" ] .
	:B rdfs:subClassOf _:loop . _:loop owl:complementOf _:loop .
	:C owl:hasKey _:ring . _:ring rdf:first :p ; rdf:rest _:ring .
	:D owl:unionOf (:A :B) .
	owl:Thing rdfs:subClassOf :A .
$$);
TABLE violations;
ROLLBACK;

-- Enforcement waits for the end of the transaction, and sees removals.
SELECT triple_enforce('kb', 'ontology');
\set VERBOSITY sqlstate
ALTER TABLE kb ALTER COLUMN s TYPE rdfterm USING '<e:ann>';
\set VERBOSITY default
BEGIN;
SELECT add('kb', ':ann :knows :cy .');
SELECT add('kb', ':cy a :Person ; :given "Cy" .');
COMMIT;
SELECT add('kb', ':ann :knows :logic .');
DELETE FROM kb WHERE s = '<e:logic>' AND p = 'rdf:type';
UPDATE kb SET o = '"Ann"' WHERE o = '"Bob"';
BEGIN;
SAVEPOINT undone;
DELETE FROM kb WHERE s = '<e:cy>';
ROLLBACK TO undone;
COMMIT;

-- Loads, changes too many to keep, and replication's role are all checked.
SELECT lo_from_bytea(0, '<e:x> <e:knows> <e:ann> .') AS file \gset
SELECT triple_load('kb', :file::oid);
SELECT lo_unlink(:file);
SET maintenance_work_mem = '1MB';
INSERT INTO kb SELECT rdf_iri('e:n' || i), '<e:age>', rdf_literal(9000 - i) FROM generate_series(1, 9001) i;
RESET maintenance_work_mem;
SET session_replication_role = replica;
DELETE FROM kb WHERE o = '"Cy"';
RESET session_replication_role;

-- So are changes to the schema, in its lists too.
SELECT add('ontology', ':family a owl:InverseFunctionalProperty .');
UPDATE ontology SET o = '<e:tough>' WHERE o = '<e:hard>';
SELECT add('ontology', ':knows a owl:TransitiveProperty .');
DELETE FROM ontology WHERE o = 'owl:TransitiveProperty';

-- A writer who may not read is told the rule's kind, but no term.
CREATE ROLE regress_writer;
GRANT USAGE ON SCHEMA checked TO regress_writer;
GRANT INSERT ON kb TO regress_writer;
SET ROLE regress_writer;
INSERT INTO kb VALUES ('<e:me>', '<e:mail>', '"bob@e"');
SELECT triple_enforce('kb', NULL);
RESET ROLE;

-- A patch, a checkout and a merge are checked like any other change.
SELECT triple_commit('kb', 'start') IS NOT NULL AS committed;
SELECT FROM triple_branch('kb', 'side');
SELECT FROM triple_patch('kb', 'side', 'A <e:bob> <e:spouse> <e:logic> .', 'not a person');
SELECT FROM triple_patch('kb', 'side', 'A <e:bob> <e:spouse> <e:ann> .', 'one spouse');
INSERT INTO kb VALUES ('<e:bob>', '<e:spouse>', '<e:cy>');
SELECT FROM triple_commit('kb', 'another spouse');
SELECT FROM triple_merge('kb', 'side', 'both');
SELECT add('ontology', ':spouse rdfs:range [ owl:oneOf (:bob :cy) ] .');
SELECT FROM triple_checkout('kb', 'side');

-- It follows a rename, and NULL lifts it.
ALTER TABLE ontology RENAME TO renamed;
INSERT INTO kb VALUES ('<e:ann>', '<e:age>', '-3');
SELECT triple_enforce('kb', NULL);
INSERT INTO kb VALUES ('<e:ann>', '<e:age>', '-3');
SELECT count(*) FROM pg_trigger WHERE tgconstrrelid IN ('kb'::regclass, 'renamed'::regclass);

-- A table can take part once its children have left.  Only the known roles make a trigger work.
CREATE TABLE child () INHERITS (renamed) USING triplestore;
SELECT triple_enforce('renamed', 'renamed');
DROP TABLE child;
SELECT triple_enforce('renamed', 'renamed');
CREATE CONSTRAINT TRIGGER odd AFTER INSERT ON kb FROM renamed
	FOR EACH ROW EXECUTE FUNCTION triple_enforce_trigger('shapes');
INSERT INTO kb VALUES ('<e:ann>', '<e:age>', '3');

-- A table may be its own schema, and all of its graphs count together.
SELECT triple_create('own', quads => true);
SELECT triple_enforce('own', 'own');
INSERT INTO own VALUES ('<e:a>', '<e:boss>', '<e:b>', NULL), ('<e:a>', '<e:boss>', '<e:b>', '<e:g>');
INSERT INTO own VALUES ('<e:boss>', 'rdf:type', 'owl:FunctionalProperty', '<e:rules>');
INSERT INTO own VALUES ('<e:a>', '<e:boss>', '<e:c>', '<e:other>');

SET client_min_messages = warning;
DROP SCHEMA checked CASCADE;
DROP ROLE regress_writer;
