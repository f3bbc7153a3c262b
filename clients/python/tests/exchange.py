"""Writes or checks the graph that the clients exchange: `exchange.py write ROOT`, `exchange.py read ROOT...`."""

import sys
from decimal import Decimal

from graphs import chain, difference

from rootset import Rootset, Weak


def team():
    top = {}
    members = [{"name": "Zoë 🌱", "team": top}, {"name": "ada", "team": top}]
    top.update(members=members, lead=members[0], former=Weak(members[1]), chain=chain(3000))
    top.update({"$ref": "only text", "big": 2**70, "fine": Decimal("0.1000000000000000000001"), "bytes": b"\0\1\xff"})
    return top


with Rootset() as client:
    match sys.argv[1:]:
        case ["write", root]:
            client.put(root, team())
        case ["read", *roots] if roots:
            for root in roots:
                if found := difference(client.get(root), team()):
                    sys.exit(f"{root}: {found}")
        case _:
            sys.exit(__doc__)
