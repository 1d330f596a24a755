"""WordNet 3.0, from Debian's wordnet-base, as N-Triples."""
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from .ntriples import INTEGER, TYPE, Triple

BASE = "http://example.org/wordnet/"
LABEL = "<http://www.w3.org/2000/01/rdf-schema#label>"
CLASSES = {"n": "Noun", "v": "Verb", "a": "Adjective", "s": "Adjective", "r": "Adverb"}
POINTERS = {
    "!": "antonym", "@": "hypernym", "@i": "instanceOf", "~": "hyponym", "~i": "hasInstance",
    "#m": "memberOf", "#s": "substanceOf", "#p": "partOf", "%m": "hasMember", "%s": "hasSubstance",
    "%p": "hasPart", "=": "attribute", "+": "derivation", ";c": "topic", "-c": "topicOf",
    ";r": "region", "-r": "regionOf", ";u": "usage", "-u": "usageOf", "*": "entails", ">": "causes",
    "^": "seeAlso", "$": "verbGroup", "&": "similarTo", "<": "participleOf", "\\": "pertainsTo",
}


def wn(name: str) -> str:
    return f"<{BASE}ns#{name}>"


def synset(offset: str, pos: str) -> str:
    return f"<{BASE}synset/{offset}-{'a' if pos == 's' else pos}>"


def english(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"@en'


def synset_triples(line: str) -> Iterator[Triple]:
    head, gloss = line.split("|", 1)
    offset, lexfile, pos, count, *rest = head.split()
    node, words = synset(offset, pos), int(count, 16)
    yield node, TYPE, wn(CLASSES[pos])
    yield node, wn("lexFile"), f'"{int(lexfile)}"^^{INTEGER}'
    yield node, wn("gloss"), english(gloss.strip())
    for lemma in (w.split("(")[0] for w in rest[:2 * words:2]):
        word = f"<{BASE}word/{quote(lemma)}>"
        yield word, TYPE, wn("Word")
        yield word, LABEL, english(lemma.replace("_", " "))
        yield word, wn("sense"), node
    pointers = rest[2 * words + 1:]
    for i in range(int(rest[2 * words])):
        symbol, target, target_pos = pointers[4 * i:4 * i + 3]
        yield node, wn(POINTERS[symbol]), synset(target, target_pos)


def triples() -> Iterator[Triple]:
    for part in ("noun", "verb", "adj", "adv"):
        with Path(f"/usr/share/wordnet/data.{part}").open(encoding="latin-1") as lines:
            for line in lines:
                if not line.startswith(" "):
                    yield from synset_triples(line)
