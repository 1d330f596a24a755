// Prints a line of JSON for each seed: SPARQL that fills a table, then queries and updates.
//
//   node requests.mjs FIRST_SEED ROUNDS
import { Generator, PROLOGUE } from "../oxigraph/generate.mjs";

const QUERIES_PER_ROUND = 60;

// Both sides are this engine, so what the standard leaves open may be asked too.
class WiderGenerator extends Generator {
  path(depth) {
    if (depth === 0 && this.chance(88)) return super.path(0);
    const inner = () => this.path(Math.max(depth - 1, 0));
    return this.oneOf(
      () => super.path(depth),
      () => `(${inner()}${this.pick(["*", "?", "+"])})`,
      () => `(${inner()}|${inner()})`,
      () => `(!(${this.pick(["", "^"])}${super.path(0)}))`,
    );
  }

  // Constants are what keeps a query from fetching most of the table.
  triple() {
    const end = () => (this.chance(30) ? `:n${this.below(6)}` : this.variable());
    return this.chance(50) ? super.triple() : `${end()} ${this.path(this.below(2))} ${end()} .`;
  }

  subpattern(depth) {
    return this.chance(50) ? super.subpattern(depth) : this.group(0);
  }

  graph(group) {
    return `GRAPH ${this.pick(["?g", "?a", ":g0", ":g1", ":none"])} ${group}`;
  }
}

const [firstSeed, rounds] = process.argv.slice(2).map(Number);

for (let seed = firstSeed; seed < firstSeed + rounds; seed++) {
  const generator = new WiderGenerator(seed);
  const hierarchy = "INSERT DATA { :q rdfs:subPropertyOf :p . :n1 rdfs:subClassOf :n2 }";
  console.log(JSON.stringify([
    `${generator.dataset()}; ${hierarchy}`,
    ...Array.from({ length: QUERIES_PER_ROUND }, () => generator.query()),
    `DESCRIBE :n0 ?a { ${generator.triple()} }`,
    generator.update(),
    generator.update(),
  ].map((request) => PROLOGUE + request)));
}
