"""What the headings of an edge list's two ends say about the things below them."""

from __future__ import annotations

import re

from rdpg_core.readers.tables.headings import ID, NAME, SOURCE, TARGET, plain, split_heading, words

# Headings from two different rows name two kinds of thing. Two from one row may name either.
_KINDS = [
    words(
        "user person people member customer client employee staff worker author actor director "
        "cast student pupil teacher player patient doctor voter senator legislator reviewer reader "
        "viewer listener visitor buyer seller donor investor inventor developer contributor "
        "participant respondent attendee artist woman man name manager boss supervisor friend "
        "colleague mentor mentee advisor benutzer nutzer kunde utilisateur usuario cliente persona"
    ),
    words("item product stock sku asin good artikel produkt produit producto"),
    words("movie film show video anime game book isbn title app joke"),
    words("track song"),
    words("album playlist"),
    words("invoice order basket transaction purchase receipt session cart"),
    words("paper article publication document doc patent page post thread question"),
    words("club group team board committee organisation organization company firm business"),
    words("department school university institution affiliation"),
    words("event meeting conference venue journal"),
    words("project repo repository task job"),
    words("course class subject skill topic tag hashtag keyword term word genre category"),
    words("bill vote rollcall"),
    words("store shop restaurant hotel place location site city country"),
    words("gene protein"),
    words("disease phenotype symptom pathway"),
    words("drug compound"),
    words("plant host"),
    words("pollinator insect parasite"),
    words("airport station port stop state county province district zone"),
    words("account wallet address ip domain email"),
    words("recipe"),
    words("ingredient"),
]
# Parts that two things of one kind play: who acts and who is acted on, and parts that are equal.
_ACTING = words(
    "sender send follower citing caller origin parent predator winner lender exporter payer "
    "manager boss supervisor mentor advisor rater trustor nominator regulator presynaptic supplier "
    "giver attacker aggressor shipper asker acquirer creditor absender expéditeur"
)
_ACTED_ON = words(
    "receiver receive recipient followee followed following cited callee destination child prey "
    "loser borrower importer payee mentee ratee trustee nominee postsynaptic taker victim "
    "consignee beneficiary debtor nomination empfänger"
)
_DIRECTED = _ACTING | _ACTED_ON
_MUTUAL = words(
    "friend neighbour neighbor partner contact other related similar peer colleague coauthor "
    "opponent spouse home away left right first second start end next previous reference ref"
)
_STARTS = _ACTING | words(
    "source src from orig ego reporter home start pickup departure dep pre seller donor o a i x"
)
_FINISHES = _ACTED_ON | words(
    "target tgt dst dest to alter partner away visitor opponent end dropoff arrival arr post "
    "asylum buyer d b j y"
)
_FILLER = words("id ids no nr num number code key idx index")


def _stems(heading: str) -> list[str]:
    """The words of a heading, in the singular and without "id" and the like.

    >>> _stems("InvoiceId"), _stems("from_user_id"), _stems("movieid"), _stems("Items")
    (['invoice'], ['from', 'user'], ['movie'], ['item'])
    """
    found = []
    for word in split_heading(heading):
        forms = (word, word.removesuffix("id"), word.removesuffix("s"))
        found.append(next((x for x in forms if _kind([x]) is not None or x in _DIRECTED), word))
    return [word for word in found if word and word not in _FILLER]


def _kind(stems: list[str]) -> int | None:
    # The last word names the thing ("movie actor"), but "name" only says how it is given.
    for stem in reversed([stem for stem in stems if stem != "name"] or stems):
        for number, kind in enumerate(_KINDS):
            if stem in kind:
                return number
    return None


def names_a_thing(heading: str) -> bool:
    return _kind(_stems(heading)) is not None


def names_a_part(heading: str) -> bool:
    """Whether a heading is the part that something plays in a link, such as "supplier"."""
    stems = {stem for stem in _stems(heading) if len(stem) > 1}
    return not stems.isdisjoint(_STARTS | _FINISHES | _MUTUAL) or plain(heading) in SOURCE | TARGET


def is_known(heading: str) -> bool:
    return names_a_thing(heading) or names_a_part(heading) or is_key(heading)


def are_counterparts(first: str, second: str) -> bool:
    """Whether two headings are a matching pair.

    >>> are_counterparts("Exporter", "Importer"), are_counterparts("iso_o", "iso_d")
    (True, True)
    >>> are_counterparts("team 1", "team 2"), are_counterparts("home team", "away goals")
    (True, False)
    """
    one, other = ({*_stems(heading)} for heading in (first, second))
    if one == other:
        return first != second and re.sub(r"\d", "", first) == re.sub(r"\d", "", second)
    one, other = one - other, other - one
    return len(one) == len(other) == 1 and (
        (one <= _STARTS and other <= _FINISHES) or (one <= _FINISHES and other <= _STARTS)
    )


def run_backwards(first: str, second: str) -> bool:
    """Whether the second heading is the one who acts, as in "Recipient, Supplier"."""
    one, other = ({x for x in _stems(heading) if len(x) > 1} for heading in (first, second))
    return bool(one & _FINISHES and other & _STARTS and not (one & _STARTS or other & _FINISHES))


def name_two_kinds(first: str, second: str) -> bool | None:
    """Whether two headings name different kinds of thing; None if they leave it open.

    >>> name_two_kinds("user_id", "item_id"), name_two_kinds("manager_id", "employee_id")
    (True, False)
    >>> name_two_kinds("patient_id", "doctor_id") is None
    True
    """
    one, other = _stems(first), _stems(second)
    if len({_kind(one), _kind(other)} - {None}) == 2:
        return True
    roles = not (SOURCE | TARGET | _DIRECTED | _MUTUAL).isdisjoint(one + other)
    alike = not {*one}.isdisjoint(other) or min(len("".join(x)) for x in (one, other)) < 2
    return False if roles or alike else None


def tell_direction(first: str, second: str) -> bool:
    """Whether the headings say who acts on whom. "Source" and "from" head undirected lists too."""
    return not _DIRECTED.isdisjoint(_stems(first) + _stems(second))


def may_point_back(source: str, target: str) -> bool:
    """Whether the headings suggest that the target is the one who acts.

    >>> may_point_back("User", "Followers"), may_point_back("Paper", "Cited by")
    (True, True)
    >>> may_point_back("User", "Following"), may_point_back("Sender", "Recipient")
    (False, False)
    """
    one, other = _stems(source), _stems(target)
    if not _ACTING.isdisjoint(one) or "of" in other:
        return False
    return "by" in other or not (_ACTING.isdisjoint(other) and _ACTED_ON.isdisjoint(one))


def plainly_point(source: str, target: str) -> bool:
    """Whether the headings say that a row lists those to whom its source turns."""
    return not (
        _ACTING.isdisjoint(_stems(source))
        and (_ACTED_ON | _MUTUAL | TARGET).isdisjoint(
            word.removesuffix("s") for word in _stems(target)
        )
    )


def noun(heading: str) -> str:
    """What to call a thing in this column: "user" for "user_id"."""
    return " ".join(_stems(heading))


def side_name(heading: str) -> str:
    """What to call a side of a two-mode network; "" if the heading names no kind of thing.

    >>> side_name("user_id"), side_name("OTU ID"), side_name("source")
    ('user', 'OTU', '')
    """
    name = re.sub(r"(?i:[\W_]+(?:id|no|nr|code|name))$|(?<=[a-z])I[dD]$", "", heading)
    generic = plain(name) in SOURCE | TARGET | ID | NAME or len("".join(_stems(name))) < 2
    return "" if generic else name.replace("_", " ")


def is_key(heading: str) -> bool:
    """Whether a heading says that its column holds ids."""
    return bool(
        re.search(r"(?i:(?:\b|_)(?:id|no|nr|num|code|key)$|^id_)|[a-z]I[dD]$", heading)
    ) or (plain(heading).endswith("id") and names_a_thing(heading))
