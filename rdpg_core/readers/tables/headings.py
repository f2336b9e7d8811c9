"""The words that people put at the top of columns, in several languages."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence


def plain(heading: str) -> str:
    """A heading without its case, accents, punctuation or unit.

    >>> plain("From_Node ID"), plain("Poids (kg)"), plain("Źródło")
    ('fromnodeid', 'poids', 'zrodło')
    """
    bare = re.sub(r"(?<=\w) ?[(\[][^()\[\]]*[)\]]$", "", heading[:80])
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare).casefold()))


def split_heading(heading: str) -> list[str]:
    """A heading's plain words.

    >>> split_heading("InvoiceId"), split_heading("start_date 2")
    (['invoice', 'id'], ['start', 'date'])
    """
    return [plain(x) for x in re.split(r"[\W_\d]+|(?<=[a-z])(?=[A-Z])", heading[:80]) if x]


def words(text: str) -> frozenset[str]:
    return frozenset(map(plain, text.split()))


SOURCE = words(
    "source src from sender origin ego who tail parent citing follower orig out "
    "quelle von absender de origine expéditeur origen fuente desde origem fonte da sorgente "
    "bron van källa från kilde fra lähde źródło od zdroj forrás kaynak πηγή "
    "источник от откуда джерело 源 来源 起点 始点 送信元 출발 소스 مصدر מקור"
)
TARGET = words(
    "target tgt trg dst dest to receiver recipient destination alter whom head child cited "
    "followee sink in ziel nach zu an empfänger cible vers à destinataire destino objetivo "
    "hacia hasta alvo para destinazione doel naar mål till til kohde cel do cíl hedef στόχος "
    "цель кому куда приемник ціль 目标 终点 終点 宛先 도착 타겟 هدف יעד"
)
WEIGHT = words(
    "weight weights w wt wgt edgeweight value strength count freq frequency score rating sign "
    "combinedscore n gewicht wert stärke anzahl poids valeur peso valor valore waarde vikt vægt "
    "vekt paino waga váha súly ağırlık βάρος вес вага 权重 重み 가중치 وزن משקל"
)
TIME = words(
    "time timestamp ts t date datetime year month day week wave period quarter season round hour "
    "snapshot timestep epoch when created zeit datum jahr monat temps année fecha año"
)
LAYER = words("layer relation relationship interaction type kind network typ tipo")
# Single words of a heading: "trade value" is an amount, and "start date" a start.
AMOUNT = (WEIGHT - {"w"}) | words(
    "amount amt total sum volume flow flows quantity qty number num size duration minutes hours "
    "seconds bytes packets passengers trips calls messages emails visits migrants tons tonnes usd "
    "eur similarity correlation probability intensity counts plays betrag menge montant cantidad"
)
START = words("start begin onset from since first opened beginn von début inicio")
END = words("end stop finish terminus to until till last closed ende bis fin")
PLACE = words("lat lon lng long latitude longitude zip zipcode postcode fips")
NOT_WEIGHT = (
    words("id edgeid key label name class category group start end color colour") | TIME | LAYER
)
ID = words("id ids nodeid vertexid node vertex key identifier knoten sommet nœud nodo nó узел 节点")
NAME = words("name names label nodename vertexname nom nombre nome naam имя 名称 名前")
ROW_NUMBER = words("index row no nr unnamed0 x rowid edge edgeid id") | {""}
ATTRIBUTE = words(
    "class classes group community cluster category type value block party club gt y color "
    "gruppe klasse groupe classe grupo clase gender sex department"
)
DESCRIPTION = words(
    "class category type color colour gender sex status description notes note comment comments "
    "remarks unit units currency region"
)

_TOTAL = words("total totals grandtotal sum all summe gesamt somme totale suma итого 合计 合計")
_VERTEX_TABLE = re.compile(
    r"node|vertex|vertices|attribute|label|classes|^elements|knoten|sommets|nodos"
    r"|\.clu$|[_-]target\.csv"
)
_FILLER = "node|vertex|user|name|label|index|idx|id"
_AROUND = re.compile(rf"^(?:{_FILLER})+|(?:{_FILLER})+$")
_TWINS = re.compile(r"(.*?)(?:0(.*)\n\1[1]\2|1(.*)\n\1[2]\3|a(.*)\n\1b\4|[iu](.*)\n\1[jv]\5)")
_TWIN_STEMS = re.compile(
    r"node|vertex|vertice|id|name|actor|person|user|gene|protein|author|character|interactor|"
    r"col|knoten|sommet|nodo|var|item|country|team|word|symbol"
)
_PAIRS = [
    ("u", "v"),
    ("i", "j"),
    ("v1", "v2"),
    ("x1", "x2"),
    ("n1", "n2"),
    ("row", "col"),
    ("start", "end"),
]


def find(header: Sequence[str], wanted: frozenset[str]) -> int | None:
    """The first column headed by one of the words."""
    return next((k for k, heading in enumerate(header) if plain(heading) in wanted), None)


def named_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """The source and target columns, if the headings say which they are."""
    keys = [plain(heading) for heading in header[:100]]
    stems = [_AROUND.sub("", key) for key in keys]
    for found in (keys, stems):
        for source, target in (("source", "target"), ("from", "to")):
            if source in found and target in found:
                return found.index(source), found.index(target)
    for first, key in enumerate(keys):
        for second, other in enumerate(keys[first + 1 :], first + 1):
            if _TWIN_STEMS.search(key) and _TWINS.fullmatch(f"{key}\n{other}"):
                return first, second
    start, end = find(stems, SOURCE), find(stems, TARGET)
    if start is not None and end is not None:
        return start, end
    # Further along, these could be anything: "start" and "end" are mostly dates.
    leading = [(key, k) for k, key in enumerate(keys) if key][:2]
    return (leading[0][1], leading[1][1]) if tuple(dict(leading)) in _PAIRS else None


def is_heading(cell: str) -> bool:
    """Whether a cell is a word that often heads a column and seldom names a vertex."""
    key = plain(cell)
    return len(key) > 1 and any(key in known for known in (WEIGHT, ID, NAME, ATTRIBUTE))


def is_total(cell: str) -> bool:
    return plain(cell) in _TOTAL


def names_vertex_table(name: str) -> bool:
    """Whether a sheet's or a file's name says that it describes vertices."""
    last = name.rpartition("/")[2].lower()
    return bool(_VERTEX_TABLE.search(last)) and not re.search("edge|link|adj", last)
