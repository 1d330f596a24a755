\echo Use "CREATE EXTENSION triplestore" to load this file. \quit

-- This script runs as a superuser, in a schema where others may have created objects.  So it
-- calls only functions that it qualifies, and operators that match their operands exactly.
--
-- A function that reads a table as SELECT would is parallel unsafe, since it runs the table's
-- row security policies, which the planner cannot see and which may be unsafe themselves.

