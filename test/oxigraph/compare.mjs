// Runs seeded random SPARQL on the extension and on Oxigraph, and reports where they differ.
//
//   node compare.mjs MODULES FIRST_SEED ROUNDS PSQL...
//
// MODULES is the folder in which npm has installed Oxigraph.
import { execFileSync } from "node:child_process";
import { webcrypto } from "node:crypto";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { Generator, PROLOGUE } from "./generate.mjs";

const QUERIES_PER_ROUND = 50;
const NUMBER = /#(integer|decimal|float|double)$/;
const ALL_QUADS = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }";

// Oxigraph needs this global, which Node.js 18 lacks.
globalThis.crypto ??= webcrypto;

const [modules, firstSeed, rounds, ...psql] = process.argv.slice(2);
const { Store } = createRequire(resolve(modules, "index.js"))("oxigraph");

// One line for each request: a document of results, or the error that it raised.
const SETUP = `
  BEGIN;
  CREATE EXTENSION triplestore;
  CREATE FUNCTION answer(request text) RETURNS jsonb LANGUAGE plpgsql AS $$
  BEGIN
    CASE sparql_form(request)
      WHEN 'update' THEN
        PERFORM sparql_update('quads', request);
        request := '${ALL_QUADS}';
      WHEN 'construct' THEN
        CREATE TABLE made USING triplestore AS SELECT * FROM sparql_construct('quads', request);
        request := sparql_document('made', 'SELECT * { ?s ?p ?o }', 'json');
        DROP TABLE made;
        RETURN request;
      ELSE
    END CASE;
    RETURN sparql_document('quads', request, 'json');
  EXCEPTION WHEN OTHERS THEN
    RETURN jsonb_build_object('error', SQLERRM);
  END $$;`;

// A partitioned table is queried through the rows that are fetched from it.
function createTable(seed) {
  const table = "CREATE TABLE quads (s rdfterm, p rdfterm, o rdfterm, g rdfterm)";
  if (seed % 5 !== 0) return `${table} USING triplestore;`;
  return `${table} PARTITION BY HASH (s);` + [0, 1].map((i) => `CREATE TABLE quads_${i}
    PARTITION OF quads FOR VALUES WITH (MODULUS 2, REMAINDER ${i}) USING triplestore;`).join("");
}

function ourAnswers(seed, requests) {
  const script = [
    SETUP,
    createTable(seed),
    seed % 3 === 0 ? "" : "CREATE INDEX ON quads USING blockmask (p, o, s, g);",
    ...requests.map((request) => `SELECT answer($request$${request}$request$);`),
    "ROLLBACK;",
  ].join("\n");
  const output = execFileSync(psql[0], [...psql.slice(1), "-XqAt", "-v", "ON_ERROR_STOP=1"],
    { input: script, encoding: "utf8", maxBuffer: 2 ** 30 });
  return output.trim().split("\n").map((line) => JSON.parse(line));
}

function theirAnswer(store, request) {
  const text = request.slice(PROLOGUE.length);
  if (text.startsWith("CONSTRUCT")) {
    return theirAnswer(new Store(store.query(request)), PROLOGUE + ALL_QUADS);
  }
  if (/^(INSERT|DELETE)/.test(text)) {
    store.update(request);
    return theirAnswer(store, PROLOGUE + ALL_QUADS);
  }
  return JSON.parse(store.query(request, { results_format: "json" }));
}

function describeTerm({ type, value, datatype = "", "xml:lang": lang = "" }) {
  const number = Number(value.replace("INF", "Infinity"));
  const spelling = NUMBER.test(datatype) ? Number(number.toPrecision(6)) + 0 : value;
  return `${type}:${spelling}@${lang}^${datatype.replace(/.*#(string$)?/, "")}`;
}

// Lines to compare: in the order given if the query is sorted, and else in any.
function lines(request, answer) {
  if (!answer.results) return [JSON.stringify(answer.error ?? answer.boolean)];
  const rows = answer.results.bindings.map((binding) => Object.keys(binding).sort()
    .map((name) => `?${name}=${describeTerm(binding[name])}`).join(" "));
  return /OFFSET \d+$/.test(request) ? rows : rows.sort();
}

function report(seed, request, ours, theirs) {
  const only = (these, those) => these.filter((line) => !those.includes(line)).slice(0, 3);
  console.log(`seed ${seed}: ${request.slice(PROLOGUE.length)}`);
  console.log(`  here ${ours.length} rows, with`, only(ours, theirs));
  console.log(`  Oxigraph ${theirs.length} rows, with`, only(theirs, ours));
}

const tally = { requests: 0, "with solutions": 0, differences: 0 };

for (let seed = Number(firstSeed); seed < Number(firstSeed) + Number(rounds); seed++) {
  const generator = new Generator(seed);
  const requests = [
    generator.dataset(),
    ...Array.from({ length: QUERIES_PER_ROUND }, () => generator.query()),
    generator.update(),
    generator.update(),
  ].map((request) => PROLOGUE + request);
  const store = new Store();

  ourAnswers(seed, requests).forEach((answer, i) => {
    const ours = lines(requests[i], answer);
    const theirs = lines(requests[i], theirAnswer(store, requests[i]));
    tally.requests++;
    tally["with solutions"] += theirs.length > 0;
    if (JSON.stringify(ours) !== JSON.stringify(theirs)) {
      tally.differences++;
      report(seed, requests[i], ours, theirs);
    }
  });
}
console.log(Object.entries(tally).map(([name, count]) => `${count} ${name}`).join(", "));
process.exit(tally.differences > 0 || tally["with solutions"] === 0 ? 1 : 0);
