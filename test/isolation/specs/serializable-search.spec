# A search that the dictionary narrows to no ids, or to few, has still read every
# row that could have matched: a write skew through new terms must fail.

setup
{
	CREATE TABLE notes (id int, kind text, body text) USING triplestore;
	INSERT INTO notes SELECT i, 'note', 'text ' || md5(i::text) FROM generate_series(1, 4000) i;
	CREATE INDEX ON notes USING blockmask (body, kind, id);
	CREATE INDEX ON notes USING blockmask (body text_substring_ops);
}

teardown { DROP TABLE notes; }

session a
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_prefix { SELECT id FROM notes WHERE body LIKE 'pear%'; }
step a_substring { SELECT count(*) FROM notes x JOIN notes y USING (id) WHERE x.body LIKE '%pear%'; }
step a_write { INSERT INTO notes VALUES (-1, 'fruit', 'apple'); }
step a_commit { COMMIT; }

session b
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_read { SELECT id FROM notes WHERE body = 'apple'; }
step b_write { INSERT INTO notes VALUES (-2, 'fruit', 'pear'); }
step b_commit { COMMIT; }

permutation a_prefix b_read a_write b_write a_commit b_commit
permutation a_substring b_read a_write b_write a_commit b_commit
