// Seeded random datasets, queries and updates over a small vocabulary, so that much of it joins.
//
// Only what the standard decides is generated.  Literals are canonical, because Oxigraph stores
// values rather than spellings.  A round has either floating-point numbers and division, or
// functions that show how a number is spelled.

export const PROLOGUE =
  "PREFIX : <http://e/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ";

const NODES = [":n0", ":n1", ":n2", ":n3", ":n4"];
const PREDICATES = [":p", ":q", ":r"];
const GRAPHS = [":g0", ":g1", ":n0"];
const VARIABLES = ["?a", "?b", "?c", "?d"];
const LITERALS = [
  "0", "1", "2", "-3", "1.5", "-2.5", "true", '""', '"a"', '"ab"', '"B é"', '"1"', '"a"@en',
  '"ab"@en-gb', '"2020-02-29T23:30:00Z"^^xsd:dateTime', '"x"^^:type',
];
const FLOATING = ["2.0E0", "5.0E-1", '"1.0E0"^^xsd:float'];

export class Generator {
  constructor(seed) {
    this.state = Math.imul(seed, 0x9e3779b1);
    this.floating = seed % 2 === 0;
    this.literals = this.floating ? [...LITERALS, ...FLOATING] : LITERALS;
    this.names = 0;
    this.fresh = [];
  }

  // A whole number below n, from a Weyl sequence and a multiplicative mix.
  below(n) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let x = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return ((x ^ (x >>> 16)) >>> 0) % n;
  }

  chance(percent) {
    return this.below(100) < percent;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  oneOf(...makers) {
    return this.pick(makers)();
  }

  several(least, most, make) {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }

  someVariables() {
    return [...new Set(this.several(1, 3, () => this.variable()))];
  }

  constant() {
    return this.pick(this.chance(55) ? NODES : this.literals);
  }

  dataset() {
    const triples = (count) => this.several(count, count, () =>
      `${this.pick(NODES)} ${this.pick(PREDICATES)} ${this.constant()} .`).join(" ");
    return `INSERT DATA { ${triples(22)} ${
      GRAPHS.map((graph) => `GRAPH ${graph} { ${triples(8)} }`).join(" ")} }`;
  }

  variable() {
    return this.pick(this.fresh.length > 0 && this.chance(20) ? this.fresh : VARIABLES);
  }

  newVariable() {
    this.fresh.push(`?v${this.names++}`);
    return this.fresh.at(-1);
  }

  path(depth) {
    const inner = () => this.path(depth - 1);
    if (depth === 0) return this.pick(PREDICATES);
    return this.oneOf(
      inner,
      () => `(^${inner()})`,
      () => `(${inner()}/${inner()})`,
      () => `(${inner()}+)`,
    );
  }

  triple() {
    const subject = this.chance(85) ? this.variable() : this.pick(NODES);
    const verb = this.chance(10) ? this.variable() : this.path(this.chance(15) ? 2 : 0);
    const object = this.chance(80) ? this.variable() : this.constant();
    return `${subject} ${verb} ${object} .`;
  }

  operand(depth) {
    const inner = () => this.operand(depth - 1);
    const call = (names, count) => () =>
      `${this.pick(names)}(${this.several(count, count, inner).join(", ")})`;
    if (depth <= 0) return this.chance(70) ? this.variable() : this.constant();
    return this.oneOf(
      inner,
      inner,
      () => `(${inner()} ${this.pick(["+", "-", "*"])} ${inner()})`,
      () => `IF(${this.condition(depth - 1)}, ${inner()}, ${inner()})`,
      () => `xsd:${this.pick(["integer", "decimal", "boolean"])}(${inner()})`,
      () => `SUBSTR(${inner()}, ${1 + this.below(3)}, ${this.below(3)})`,
      () => `REPLACE(${inner()}, "${this.pick(["a", "(a)b?", "[^a]", "\\\\p{Ll}"])}", "<$0>")`,
      call(["COALESCE", "CONCAT", "STRBEFORE", "STRAFTER"], 2),
      call(["ABS", "CEIL", "FLOOR", "ROUND", "-", "YEAR", "MINUTES", "TZ"], 1),
      call(["LANG", "DATATYPE", "STRLEN", "UCASE", "LCASE", "ENCODE_FOR_URI", "MD5"], 1),
      this.floating ? () => `(${inner()} / ${this.pick(["2", "0", "4.0E0"])})` : call(["STR"], 1),
    );
  }

  condition(depth) {
    const inner = () => this.condition(depth - 1);
    const operand = () => this.operand(depth - 1);
    const simple = [
      () => `(${operand()} ${this.pick(["=", "!="])} ${operand()})`,
      () => `(${operand()} ${this.pick(["<", ">"])} ${this.pick(["1", "1.5", '"ab"'])})`,
      () => `(${this.variable()} ${this.pick(["=", "!="])} ${this.constant()})`,
      () => `(${this.variable()} ${this.pick(["IN", "NOT IN"])} (${
        this.several(1, 3, () => this.constant()).join(", ")}))`,
      () => `(${this.variable()} ${this.pick(["=", "!="])} ${this.variable()})`,
      () => `${this.pick(["", "!"])}BOUND(${this.variable()})`,
      () => `${this.pick(["isIRI", "isLiteral", "isNumeric"])}(${operand()})`,
      () => `${this.pick(["sameTerm", "CONTAINS", "STRSTARTS"])}(${operand()}, ${operand()})`,
      () => `REGEX(${operand()}, "${this.pick(["^a", "b$", "É", "^.{2,}"])}", "i")`,
      () => `LANGMATCHES(LANG(${this.variable()}), "${this.pick(["en", "*", "EN-GB"])}")`,
    ];
    if (depth <= 0 || this.chance(40)) return this.oneOf(...simple);
    return this.oneOf(
      () => `(${inner()} ${this.pick(["&&", "||"])} ${inner()})`,
      () => `(!(${inner()}))`,
      () => `${this.pick(["", "NOT "])}EXISTS ${this.subpattern(depth - 1)}`,
    );
  }

  // The standard's account of EXISTS holds only for patterns that bind nothing of their own.
  subpattern(depth) {
    const rest = this.oneOf(
      () => "",
      () => this.triple(),
      () => `FILTER(${this.condition(depth)})`,
      () => `OPTIONAL { ${this.triple()} } FILTER(${this.condition(depth)})`,
      () => `{ ${this.triple()} } UNION { ${this.triple()} }`,
    );
    return `{ ${this.triple()} ${rest} }`;
  }

  values() {
    const variables = this.someVariables();
    const row = () => `(${variables.map(() => (this.chance(20) ? "UNDEF" : this.constant())).join(" ")})`;
    return `VALUES (${variables.join(" ")}) { ${this.several(1, 4, row).join(" ")} }`;
  }

  // Oxigraph binds the variable inside the pattern, which shows in MINUS and in subqueries.
  graph(group) {
    const byVariable = this.chance(60) && !/MINUS|SELECT/.test(group);
    return `GRAPH ${byVariable ? "?g" : this.pick(GRAPHS)} ${group}`;
  }

  element(depth) {
    const group = () => this.group(depth - 1);
    const flat = [
      () => this.triple(),
      () => `FILTER(${this.condition(2)})`,
      () => `BIND(${this.chance(70) ? this.operand(2) : this.condition(1)} AS ${this.newVariable()})`,
    ];
    if (depth === 0 || this.chance(35)) return this.oneOf(...flat);
    return this.oneOf(
      () => `OPTIONAL ${group()}`,
      () => `OPTIONAL ${group()}`,
      () => `OPTIONAL ${group()} FILTER(!BOUND(${this.variable()}))`,
      () => `${group()} UNION ${group()}`,
      () => `MINUS ${group()}`,
      () => this.graph(group()),
      () => `{ ${this.select(depth - 1)} }`,
      () => this.values(),
      group,
    );
  }

  group(depth) {
    const first = this.chance(85) ? this.triple() : "";
    return `{ ${first} ${this.several(0, 2, () => this.element(depth)).join(" ")} }`;
  }

  aggregate() {
    const distinct = this.chance(30) ? "DISTINCT " : "";
    const number = `COALESCE(xsd:integer(${this.variable()}), 7)`;
    return this.oneOf(
      () => "COUNT(*)",
      () => `COUNT(${distinct}${this.variable()})`,
      () => `SUM(${distinct}${this.chance(50) ? number : this.variable()})`,
      () => `${this.pick(["MIN", "MAX"])}(${number})`,
      () => `STRLEN(GROUP_CONCAT(${distinct}STR(${number}); SEPARATOR="--"))`,
      () => `ROUND(AVG(${distinct}${number}) * 7 + 0.01)`,
    );
  }

  select(depth, from = "") {
    const group = this.group(depth);
    const where = `${from} WHERE ${group}`;
    const variables = this.someVariables();
    const distinct = this.chance(30) ? "DISTINCT" : "";
    if (this.chance(25)) {
      const keys = this.chance(75) ? variables.join(" ") : "";
      const aggregates = this.several(1, 2, () => this.aggregate())
        .map((aggregate) => `(${aggregate} AS ${this.newVariable()})`).join(" ");
      // Oxigraph returns no row at all for aggregates over a pattern that it knows to be empty.
      const input = keys ? `${where} GROUP BY ${keys}` : `${from} { ${group} UNION { ?a :none ?b } }`;
      return `SELECT ${distinct} ${keys} ${aggregates} ${input} ${
        this.chance(25) ? "HAVING (COUNT(*) > 1)" : ""}`;
    }
    if (this.floating || this.chance(70)) {
      return `SELECT ${distinct} ${this.chance(50) ? "*" : variables.join(" ")} ${where}`;
    }
    const order = variables.map((variable) =>
      `${this.pick(["ASC", "DESC"])}(STR(${variable})) DATATYPE(${variable}) LANG(${variable})`);
    return `SELECT ${distinct} ${variables.join(" ")} ${where} ORDER BY ${order.join(" ")} ` +
      `LIMIT ${1 + this.below(6)} OFFSET ${this.below(3)}`;
  }

  template() {
    return this.several(1, 2, () =>
      `${this.variable()} ${this.pick(PREDICATES)} ${this.variable()} .`).join(" ");
  }

  query() {
    this.fresh = [];
    const from = this.chance(12)
      ? `FROM ${this.pick(GRAPHS)} FROM NAMED ${this.pick(GRAPHS.slice(1))} FROM NAMED :g0` : "";
    if (this.chance(5)) return `ASK ${from} ${this.group(2)}`;
    if (this.chance(5)) return `CONSTRUCT { ${this.template()} } ${from} ${this.group(2)}`;
    return this.select(2, from);
  }

  update() {
    this.fresh = [];
    const quads = () => (this.chance(30)
      ? `{ GRAPH ${this.pick(GRAPHS)} { ${this.template()} } }` : `{ ${this.template()} }`);
    // Not both at once: Oxigraph lets one solution delete what another has inserted.
    return `${this.pick(["DELETE", "INSERT"])} ${quads()} WHERE ${this.group(1)}`;
  }
}
