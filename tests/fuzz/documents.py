"""Changes to a parsed TOML or JSON document."""

import copy

from hypothesis import strategies as st

from tests.fuzz.support import mutated


def places(node, path=()):
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield (*path, key)
            yield from places(node[key], (*path, key))


def at(node, place):
    for key in place:
        node = node[key]
    return node


def changed(document, place, odd, draw):
    """A copy in which `place` is gone, or holds one of `odd`, its own value altered, or that of another place."""
    document = copy.deepcopy(document)
    parent, key = at(document, place[:-1]), place[-1]
    how = draw(st.sampled_from(["odd", "odd", "altered", "altered", "gone", "another"]))
    if how == "gone":
        del parent[key]
    elif how == "another":
        parent[key] = copy.deepcopy(at(document, draw(st.sampled_from(list(places(document))))))
    elif how == "altered" and isinstance(parent[key], str):
        parent[key] = draw(mutated(st.just(parent[key])))
    elif how == "altered" and isinstance(parent[key], float):
        parent[key] *= draw(st.sampled_from([-1, 0, 1e-20, 1e-3, 0.5, 2, 1e3, 1e20]))
    else:
        parent[key] = copy.deepcopy(odd[draw(st.integers(0, len(odd) - 1))])
    return document
