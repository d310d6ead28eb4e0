"""Which results lead the report and the terminal summary."""

from dataclasses import dataclass

from ..campaign import Campaign
from ..physics.isotherms import TITLES

_AT_REFERENCE = ("reference.R_m", "reference.membrane_permeance")
_OF_CUPS = ("R_paper", "WVT", "permeance", "membrane_permeance", "permeability", "s_d", "mu", "air_share")
_METHODS = {
    "flec_joint": ("FLEC, joint fit", ("D_wm", "D_wm_m2s", "D_va", *_AT_REFERENCE)),
    "flec.still_air": ("FLEC, still air's D_va", ("R_m",)),
    "flec": ("FLEC, published steps", ("D_wm", "D_wm_m2s", "D_va", "R_m", *_AT_REFERENCE)),
    "cup": ("Cup", ("D_wm", "D_wm_m2s", *_OF_CUPS, *_AT_REFERENCE)),
    "rig": ("Rig, 2-D model", ("D_wm", "D_wm_m2s", *_AT_REFERENCE)),
}


@dataclass(frozen=True)
class Headline:
    method: str
    name: str
    id: str
    data: str  # the anchor of the report's part that has its points


def _test_of(method: str) -> str:
    return method.partition(".")[0].removesuffix("_joint")


def membrane_headlines(campaign: Campaign) -> dict[str, list[Headline]]:
    headlines, views = {}, {view.membrane: view for view in campaign.isotherms}
    for place, (name, membrane) in enumerate(campaign.membranes.items(), 1):
        ids = [
            (label + key.removeprefix(method).replace("_", " "), f"{membrane.id}.{key}.{end}", _test_of(method))
            for method, (label, ends) in _METHODS.items()
            for key in (campaign.cup.specimens.get(name, ()) if method == "cup" else [method])
            for end in ends
        ]
        if view := views.get(name):
            label = "Desorption" if view.prefix.endswith(".desorption") else "Sorption"
            label += f", {TITLES[view.form]}" if view.form not in ("", "one-constant") else ""
            ids += [(label, each, "sorption") for each in view.constants]
        headlines[name] = [
            Headline(label, each.rpartition(".")[2], each, "rig" if test == "rig" else f"{test}-{place}")
            for label, each, test in ids
            if each in campaign.ledger.results
        ]
    return {name: rows for name, rows in headlines.items() if rows}
