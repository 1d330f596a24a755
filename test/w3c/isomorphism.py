"""Whether two graphs, or two bags of solutions, differ only in their blank nodes' labels."""
from collections import Counter
from typing import Iterable, Optional

from ntriples import Term, TermRow

Colours = dict[Term, int]


def _is_blank(term: Optional[Term]) -> bool:
    return term is not None and term.kind == "blank"


def _refine(rows: list[TermRow], colours: Colours) -> Colours:
    """Colour each blank node by the rows it is in, until that tells no more of them apart."""
    while True:
        seen: dict[Term, list[int]] = {node: [] for node in colours}
        for row in rows:
            shape = tuple(colours.get(term, term) if term else None for term in row)
            for position, term in enumerate(row):
                if term is not None and term in seen:
                    seen[term].append(hash((position, shape)))
        refined = {node: hash((colours[node], *sorted(seen[node]))) for node in colours}
        if len(set(refined.values())) == len(set(colours.values())):
            return refined
        colours = refined


def _match(a: list[TermRow], of_a: Colours, b: list[TermRow], of_b: Colours) -> bool:
    of_a, of_b = _refine(a, of_a), _refine(b, of_b)
    sizes = Counter(of_a.values())
    if sizes != Counter(of_b.values()):
        return False

    node = next((node for node, colour in of_a.items() if sizes[colour] > 1), None)
    if node is None:
        by_colour = {colour: other for other, colour in of_b.items()}
        renamed: dict[Optional[Term], Term] = {n: by_colour[c] for n, c in of_a.items()}
        return Counter(tuple(renamed.get(term, term) for term in row) for row in a) == Counter(b)

    # Colours cannot tell these apart, so try each partner in turn.
    chosen = hash((of_a[node], "chosen"))
    return any(_match(a, {**of_a, node: chosen}, b, {**of_b, other: chosen})
               for other, colour in of_b.items() if colour == of_a[node])


def _uncoloured(rows: list[TermRow]) -> Colours:
    return {term: 0 for row in rows for term in row if term is not None and _is_blank(term)}


def isomorphic(first: Iterable[TermRow], second: Iterable[TermRow]) -> bool:
    """Repeated rows count, so pass sets to compare graphs.

    >>> def ring(*labels):
    ...     nodes = [Term("blank", label) for label in labels]
    ...     return list(zip(nodes, nodes[1:] + nodes[:1]))
    >>> isomorphic(ring(*"abc") + ring(*"defghi"), ring(*"uvwxyz") + ring(*"rst"))
    True
    >>> isomorphic(ring(*"abc") + ring(*"def"), ring(*"uvwxyz"))
    False
    >>> isomorphic([(Term("iri", "a:a"),)] * 2, [(Term("iri", "a:a"),)])
    False
    """
    a, b = list(first), list(second)
    return _match(a, _uncoloured(a), b, _uncoloured(b))
