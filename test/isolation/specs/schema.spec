# Two transactions that each keep to a schema cannot break it between them.

setup
{
	SELECT triple_create('kb'), triple_create('ontology');
	INSERT INTO ontology VALUES ('<e:boss>', 'rdf:type', 'owl:FunctionalProperty'),
		('<e:boss>', 'rdfs:range', '<e:Person>');
	INSERT INTO kb VALUES ('<e:b>', 'rdf:type', '<e:Person>'), ('<e:c>', 'rdf:type', '<e:Person>');
}
setup { SELECT triple_enforce('kb', 'ontology'); }

teardown { DROP TABLE kb, ontology; }

session a
setup { BEGIN; }
step a_boss { INSERT INTO kb VALUES ('<e:a>', '<e:boss>', '<e:b>'); }
step a_commit { COMMIT; }

# An old snapshot must not hide the other's commit from the check.
session b
setup { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM kb; }
step b_boss { INSERT INTO kb VALUES ('<e:a>', '<e:boss>', '<e:c>'); }
step b_other { INSERT INTO kb VALUES ('<e:z>', '<e:boss>', '<e:c>'); }
step b_untype { DELETE FROM kb WHERE s = '<e:b>'; }
step b_tighten { INSERT INTO ontology VALUES ('<e:boss>', 'rdfs:domain', '<e:Person>'); }
step b_commit { COMMIT; }

permutation a_boss b_boss a_commit b_commit
permutation a_boss b_untype a_commit b_commit
permutation a_boss b_untype b_commit a_commit
permutation a_boss b_tighten a_commit b_commit
permutation a_boss b_tighten b_commit a_commit
permutation a_boss b_other a_commit b_commit
