# A table with both a history and an enforced schema: writers that have waited for a
# commit must not deadlock over the lock that the two share.

setup
{
	SELECT FROM triple_create('t');
	SELECT FROM triple_create('rules');
	INSERT INTO rules VALUES ('<x:p>', 'rdf:type', 'owl:FunctionalProperty');
	SELECT FROM triple_enforce('t', 'rules');
	SELECT FROM triple_commit('t', 'start');
}

teardown
{
	DROP TABLE t, rules;
}

session a
step a_record	{ BEGIN; DO $$BEGIN PERFORM triple_tag('t', 'v1'); END$$; }
step a_commit	{ COMMIT; }

session b
step b_add		{ INSERT INTO t VALUES ('<x:b>', '<x:p>', '1'); }

session c
step c_add		{ INSERT INTO t VALUES ('<x:c>', '<x:p>', '1'); }
step show		{ SELECT op, s FROM triple_status('t') ORDER BY s; }

permutation a_record b_add c_add(b_add) a_commit show
