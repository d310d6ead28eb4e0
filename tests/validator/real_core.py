"""The real core of ../shared, calibrated on some of its points and checked on the others."""

import numpy as np

import labreduce


def split_protocol(source, folder, calibrating):
    """`calibrating` has the numbers of the rows, from 0, that make the run "given". The others make "kept"."""
    header, *rows = (source / "points.csv").read_text(encoding="utf-8").splitlines()
    for name, wanted in {"points": True, "kept": False}.items():
        own = [row for place, row in enumerate(rows) if (place in calibrating) == wanted]
        (folder / f"{name}.csv").write_text("\n".join([header, *own]) + "\n", encoding="utf-8")
    text = (source / "real-core.toml").read_text(encoding="utf-8")
    (path := folder / "split.toml").write_text(text + '[[rig.runs]]\nname = "kept"\nfile = "kept.csv"\n', "utf-8")
    return path


def misses(results, quantity, model="calibrated"):
    """Measured less predicted, and its 95 % uncertainty, at each kept point that has a measured value."""
    ids = (each for each in results.details if each.startswith("runs.kept.") and f".{model}.difference." in each)
    found = (results.details[each] for each in ids if each.endswith(quantity))
    return np.array([(each.value, each.interval95[1] - each.value) for each in found if each.status == "ok"]).T


def checked(source, folder, calibrating):
    return labreduce.run(split_protocol(source, folder, calibrating), trials=0)
