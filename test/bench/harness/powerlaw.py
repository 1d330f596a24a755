"""A seeded random graph with power-law degrees and many predicates.

It is the opposite of LUBM: no schema, no locality between names and links, and hubs
that make the intermediate results of a join far larger than its answer.
"""
import random
from collections.abc import Iterator
from itertools import accumulate

from .ntriples import INTEGER, TYPE, Triple

BASE = "http://example.org/graph/"
SEED = 1
PREDICATES = 500
CLASSES = 50
LINKS_PER_NODE = 7


def triples(node_count: int) -> Iterator[Triple]:
    generator = random.Random(SEED)

    def names(stem: str, count: int) -> list[str]:
        return [f"<{BASE}{stem}{number}>" for number in range(count)]

    def zipf(ranked: list[str], exponent: float, count: int) -> list[str]:
        weights = accumulate(rank ** -exponent for rank in range(1, len(ranked) + 1))
        return generator.choices(ranked, cum_weights=list(weights), k=count)

    nodes = names("node", node_count)
    for number, kind in enumerate(zipf(names("Class", CLASSES), 1, node_count)):
        yield nodes[number], TYPE, kind
        yield nodes[number], f"<{BASE}name>", f'"node {number}"'
        yield nodes[number], f"<{BASE}score>", f'"{int(generator.paretovariate(0.7))}"^^{INTEGER}'

    links = node_count * LINKS_PER_NODE
    yield from zip(zipf(nodes, 0.8, links), zipf(names("p", PREDICATES), 1, links),
                   zipf(nodes, 0.8, links))
