\echo Use "CREATE EXTENSION triplestore" to load this file. \quit

