"""Made-up tables in the shapes that people publish, with how a person would read each.

A table is its headings, each with the kind of cell below it. `ends` are the headings that a person
would pick, and `clear` says that they would not hesitate.
"""

import csv
import io
import random
import re
from typing import NamedTuple

FIRST = re.findall(
    r"\w+", "Ada Bo Cy Di Eli Fay Gus Hal Ida Jo Kai Lu Mo Ned Ola Pia Quin Ros Sam Tia"
)
LAST = re.findall(
    r"\w+", "Ash Bell Cole Dunn Egan Frey Gale Hart Ives Judd Kemp Lowe Moss Nash Orr"
)
WORDS = re.findall(
    r"\w+", "river stone light field north model study effect signal growth local early"
)
PEOPLE = [f"{first} {last}" for last in LAST for first in FIRST]
random.Random(0).shuffle(PEOPLE)
PLACES = [f"{stem}{end}" for stem in LAST for end in ("land", "ia", "stan", " Islands")]
NAMES = {
    "person": lambda k: PEOPLE[k],
    "reversed": lambda k: ", ".join(PEOPLE[k].split()[::-1]),
    "place": lambda k: PLACES[k],
    "code": lambda k: PLACES[k][:2].upper() + "ABCD"[k % 4],
    "number": lambda k: 1 + k,
    "big": lambda k: 7_000_000_000 + 7919 * k**3,
    "mail": lambda k: PEOPLE[k].lower().replace(" ", ".") + "@x.test",
    "ip": lambda k: f"10.0.{k // 8}.{k % 8 + 1}",
    "thing": lambda k: f"{WORDS[k % 12].title()} {WORDS[k // 12]}",
    "region": lambda k: WORDS[k % 4],
    "city": lambda k: f"{LAST[k % 15]}ton, {['NY', 'TX', 'CA', 'OH'][k // 15]}",
}
CELLS = {
    "row": lambda r, k: k + 1,
    "serial": lambda r, k: 4000 + 3 * k,
    "order": lambda r, k: 500 + 7 * (k // 3),
    "hash": lambda r, k: f"{r.getrandbits(48):012x}",
    "year": lambda r, k: r.randint(1995, 2020),
    "date": lambda r, k: f"2021-{r.randint(1, 12):02}-{r.randint(1, 28):02}",
    "stamp": lambda r, k: 1_600_000_000 + 977 * k,
    "step": lambda r, k: 20 * (k // 4) + 31000,
    "count": lambda r, k: int(r.paretovariate(0.9)),
    "small": lambda r, k: r.randint(1, 5),
    "goals": lambda r, k: r.randint(0, 4),
    "money": lambda r, k: f"{int(100 * r.paretovariate(0.5)):,}",
    "real": lambda r, k: round(r.lognormvariate(0, 2), 2),
    "age": lambda r, k: r.randint(18, 65),
    "port": lambda r, k: r.randint(1024, 65000),
    "flag": lambda r, k: r.choice("001"),
    "yes": lambda r, k: r.choice(["Yes", "No"]),
    "class": lambda r, k: r.choice(["red", "green", "blue"]),
    "kinds": lambda r, k: f"{r.choice(WORDS)} {r.choice('ABC')}-{r.randint(1, 4)}",
    "same": lambda r, k: "all",
    "blank": lambda r, k: "",
    "title": lambda r, k: " ".join(r.sample(WORDS, 6)).capitalize(),
    "prose": lambda r, k: f"{' '.join(r.sample(WORDS, 9))}, and {' '.join(r.sample(WORDS, 8))}.",
    "tags": lambda r, k: "; ".join(r.sample(WORDS, r.randint(1, 4))),
}


class Case(NamedTuple):
    """In `columns`, "a.place" is the row's first vertex as a place, "b" its second, "c" another
    kind of thing, "n" one more nomination, and "l;" a list parted by semicolons."""

    columns: str
    ends: str
    weight: str | None = None
    clear: bool = True
    header: bool = True
    one_row_each: bool = False


def written(case, seed=0, delimiter=","):
    r, text = random.Random(seed), io.StringIO()
    titles, kinds = zip(*(part.split("=") for part in case.columns.split("|")), strict=True)
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerows([titles] * case.header)
    for k in range(60 if case.one_row_each else 400):
        a = k if case.one_row_each else int(60 * r.random() ** 2)
        others = r.sample([j for j in range(60) if j != a], 8)
        row = {"a": a, "b": others.pop(), "c": r.randrange(60)}
        writer.writerow([_cell(kind, r, k, row, others) for kind in kinds])
    return text.getvalue()


def _cell(kind, r, k, row, others):
    if kind in CELLS:
        return CELLS[kind](r, k)
    who, name = kind.split(".")
    if who == "n":
        return NAMES[name](others.pop()) if r.random() < 0.85 else ""
    if who[0] == "l":
        names = [str(NAMES[name](j)) for j in r.sample(others, r.randint(1, 4))]
        return repr(names) if who == "l[" else (who[1:] or "|").join(names)
    return NAMES[name](row[who])


TABLES = {
    "arms transfers": Case(
        "Deal ID=serial|Recipient=b.place|Supplier=a.place|Year of order=year|Number ordered=count|"
        "Weapon designation=kinds|Weapon description=class|Number delivered=count|"
        "Year(s) of delivery=year|Status=class|Comments=prose|TIV per unit=real|TIV total=real",
        "Supplier>Recipient",
        "TIV total",
        clear=False,
    ),
    "customs": Case(
        "Classification=same|Year=year|Trade Flow=class|Reporter Code=a.number|Reporter=a.place|"
        "Reporter ISO=a.code|Partner Code=b.number|Partner=b.place|Partner ISO=b.code|"
        "Commodity=kinds|Qty=count|Netweight (kg)=count|Trade Value (US$)=money|Flag=flag",
        "Reporter>Partner",
        "Trade Value (US$)",
        clear=False,
    ),
    "gravity": Case(
        "year=year|iso_o=a.code|iso_d=b.code|contig=flag|comlang=flag|dist=real|flow=real",
        "iso_o>iso_d",
        "flow",
        clear=False,
    ),
    "exports": Case(
        "Year=year|Exporter=a.place|Importer=b.place|Tonnes=money", "Exporter>Importer", "Tonnes"
    ),
    "refugees": Case(
        "Year=year|Country of origin=a.place|Country of origin (ISO)=a.code|"
        "Country of asylum=b.place|Country of asylum (ISO)=b.code|Refugees=count",
        "Country of origin>Country of asylum",
        "Refugees",
        clear=False,
    ),
    "flights": Case(
        "FL_DATE=date|CARRIER=class|FL_NUM=port|ORIGIN=a.code|ORIGIN_CITY=a.city|DEST=b.code|"
        "DEST_CITY=b.city|DEP_DELAY=real|CANCELLED=flag|DIVERTED=flag|DISTANCE=count",
        "ORIGIN>DEST",
        clear=False,
    ),
    "routes": Case("from=a.city|to=b.city|passengers=money", "from>to", "passengers"),
    "bicycles": Case(
        "ride_id=hash|rideable_type=class|started_at=date|ended_at=date|"
        "start_station_name=a.thing|start_station_id=a.number|end_station_name=b.thing|"
        "end_station_id=b.number|start_lat=real|start_lng=real|member_casual=yes",
        "start_station_name>end_station_name",
    ),
    "football": Case(
        "date=date|home_team=a.place|away_team=b.place|home_score=goals|away_score=goals|"
        "tournament=class|city=c.city|neutral=yes",
        "home_team>away_team",
        clear=False,
    ),
    "tennis": Case(
        "tourney_id=order|surface=class|match_num=row|winner_id=a.number|winner_name=a.person|"
        "winner_hand=yes|loser_id=b.number|loser_name=b.person|loser_hand=yes|minutes=age",
        "winner_name>loser_name",
        "minutes",
    ),
    "packets": Case(
        "ts=stamp|uid=hash|src_ip=a.ip|src_port=port|dst_ip=b.ip|dst_port=port|proto=class|"
        "bytes=count",
        "src_ip>dst_ip",
        "bytes",
        clear=False,
    ),
    "calls": Case(
        "call_id=row|timestamp=stamp|caller=a.big|callee=b.big|duration=count",
        "caller>callee",
        "duration",
    ),
    "payments": Case(
        "hash=hash|block_timestamp=stamp|from_address=a.big|to_address=b.big|value=real",
        "from_address>to_address",
        "value",
    ),
    "mail": Case("Date=date|From=a.mail|To=l, .mail|Subject=title", "From>To"),
    "mail with copies": Case(
        "Date=date|From=a.mail|To=l;.mail|Cc=l;.mail|Subject=title", "From>To", clear=False
    ),
    "mentions": Case(
        "tweet_id=hash|user=a.mail|text=prose|mentions=l[.mail", "user>mentions", clear=False
    ),
    "contacts": Case(
        "column 1=step|column 2=a.number|column 3=b.number|column 4=a.region|column 5=b.region",
        "column 2>column 3",
        header=False,
    ),
    "trust": Case(
        "column 1=a.number|column 2=b.number|column 3=small|column 4=stamp",
        "column 1>column 2",
        "column 3",
        header=False,
    ),
    "bare ratings": Case(
        "column 1=a.number|column 2=c.big|column 3=small|column 4=stamp",
        "column 1>column 2",
        "column 3",
        header=False,
        clear=False,
    ),
    "ratings": Case(
        "userId=a.number|movieId=c.number|rating=small|timestamp=stamp", "userId>movieId", "rating"
    ),
    "sales": Case(
        "InvoiceNo=order|StockCode=c.code|Description=c.thing|Quantity=count|InvoiceDate=date|"
        "UnitPrice=real|CustomerID=a.number|Country=a.region",
        "InvoiceNo>StockCode",
        "Quantity",
        clear=False,
    ),
    "boards": Case("Director=a.reversed|Company=c.thing|Role=class", "Director>Company"),
    "pollinators": Case(
        "Plant species=a.thing|Pollinator species=c.person|Site=class|Visits=count",
        "Plant species>Pollinator species",
        "Visits",
    ),
    "proteins": Case(
        "Interaction ID=serial|Gene A=a.number|Gene B=b.number|Symbol A=a.code|Symbol B=b.code|"
        "System=class|Pubmed ID=order",
        "Gene A>Gene B",
    ),
    "letters": Case(
        "Nr=row|Datum=date|Verfasser=a.reversed|Adressat=b.reversed|Ort=c.place|Sprache=class",
        "Verfasser>Adressat",
    ),
    "unknown headings": Case(
        "Rok=year|Typ=class|Kto=a.person|Komu=b.person|Kwota=money",
        "Kto>Komu",
        "Kwota",
        clear=False,
    ),
    "three people": Case(
        "case=serial|plaintiff=a.person|defendant=b.person|judge=c.person",
        "plaintiff>defendant",
        clear=False,
    ),
    "triples": Case("subject=a.thing|predicate=class|object=b.thing", "subject>object"),
    "nominations": Case(
        "Timestamp=date|Your name=a.person|Age=age|Friend 1=n.person|Friend 2=n.person|"
        "Friend 3=n.person|Happiness=small",
        "Your name>Friend 1>Friend 2>Friend 3",
        one_row_each=True,
    ),
    "numbered nominations": Case(
        "id=a.number|sex=flag|grade=small|nom1=n.number|nom2=n.number|nom3=n.number|nom4=n.number",
        "id>nom1>nom2>nom3>nom4",
        one_row_each=True,
    ),
    "worded nominations": Case(
        "Pupil=a.person|Best friend=n.person|Would sit with=n.person|Class=class",
        "Pupil>Best friend>Would sit with",
        clear=False,
        one_row_each=True,
    ),
    "two questions": Case(
        "ego=a.person|friend_1=n.person|friend_2=n.person|advice_1=n.person|advice_2=n.person",
        "ego>friend_1>friend_2",
        clear=False,
        one_row_each=True,
    ),
    "names in a cell": Case(
        "Name=a.person|Team=class|Who do you ask for advice?=l, .person",
        "Name>Who do you ask for advice?",
        one_row_each=True,
    ),
    "ids in a cell": Case("id=a.number|friends=l .number", "id>friends", one_row_each=True),
    "bibliography": Case(
        "Authors=l; .reversed|Title=title|Year=year|Source title=kinds|Cited by=count|DOI=hash|"
        "Abstract=prose|Author Keywords=tags|Document Type=class",
        "Authors>Title",
        clear=False,
    ),
    "BibTeX authors": Case(
        "title=title|author=l and .reversed|year=year", "title>author", clear=False
    ),
    "casts": Case("Film=title|Year=year|Cast=l.person|Minutes=age", "Film>Cast", clear=False),
    "films": Case(
        "show_id=hash|type=class|title=title|director=c.thing|cast=l, .person|listed_in=tags",
        "show_id>cast",
        clear=False,
    ),
    "chess": Case(
        "turns=age|white_id=a.mail|white_rating=port|black_id=b.mail|black_rating=port",
        "white_id>black_id",
        clear=False,
    ),
    "reporting lines": Case(
        "Employee=a.person|Grade=class|Reports to=n.person|Salary=money",
        "Employee>Reports to",
        "Salary",
        clear=False,
        one_row_each=True,
    ),
    "boys and girls named": Case(
        "AID=a.big|MF1AID=n.big|MF2AID=n.big|MF3AID=n.big|FF1AID=n.big|FF2AID=n.big",
        "AID>MF1AID>MF2AID>MF3AID",
        clear=False,
        one_row_each=True,
    ),
    "authors in columns": Case(
        "Paper=title|Author 1=n.person|Author 2=n.person|Author 3=n.person|Year=year",
        "Paper>Author 1>Author 2>Author 3",
        clear=False,
    ),
}
