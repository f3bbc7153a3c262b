"""Builds and compares graphs without recursion."""

from decimal import Decimal

from rootset import Ref, Weak

ANY_REF = Ref("o_any")


def chain(length):
    head = None
    for n in reversed(range(length)):
        head = {"n": n, "next": head}
    return head


def difference(actual, expected):
    """Describes the first difference, or gives None if the maps and lists correspond one to one."""
    counterparts = {}
    taken = set()
    stack = [(actual, expected)]
    while stack:
        one, other = stack.pop()
        if not isinstance(other, (dict, list, Weak)):
            if not _same_scalar(one, other):
                return f"{_brief(one)} is not {other!r}"
        elif type(one) is not type(other):
            return f"{_brief(one)} is not {_brief(other)}"
        elif isinstance(other, Weak):
            stack.append((one.target, other.target))
        elif id(other) in counterparts or id(one) in taken:
            if counterparts.get(id(other)) is not one:
                return f"{_brief(one)} is shared differently"
        elif len(one) != len(other) or (isinstance(other, dict) and one.keys() != other.keys()):
            return f"{_brief(one)} is not {_brief(other)}"
        else:
            counterparts[id(other)] = one
            taken.add(id(one))
            stack += ((one[key], other[key]) for key in (other if isinstance(other, dict) else range(len(other))))
    return None


def _same_scalar(one, other):
    if other is ANY_REF:
        return isinstance(one, Ref)
    if {type(one), type(other)} <= {int, float, Decimal}:
        return Decimal(str(one)) == Decimal(str(other))
    return type(one) is type(other) and one == other


def _brief(value):
    if isinstance(value, dict):
        return f"a map of {list(value)[:10]}"
    return f"a list of {len(value)}" if isinstance(value, list) else repr(value)
