"""Which results lead the report and the terminal summary."""

from dataclasses import dataclass

from ..campaign import Campaign

_METHODS = {
    "flec_joint": ("FLEC, joint fit", ("D_wm", "D_wm_m2s", "D_va")),
    "flec": ("FLEC, published steps", ("D_wm", "D_wm_m2s", "D_va", "R_m")),
    "cup": ("Cup", ("D_wm", "D_wm_m2s", "R_paper", "WVT", "permeance", "membrane_permeance")),
    "rig": ("Rig, 2-D model", ("D_wm", "D_wm_m2s")),
    "sorption": ("Sorption", ("w_max", "C")),
}


@dataclass(frozen=True)
class Headline:
    method: str
    name: str
    id: str


def membrane_headlines(campaign: Campaign) -> dict[str, list[Headline]]:
    headlines = {
        membrane.name: [
            Headline(label, name, result_id)
            for method, (label, names) in _METHODS.items()
            for name in names
            if (result_id := f"{membrane.id}.{method}.{name}") in campaign.ledger.results
        ]
        for membrane in campaign.membranes.values()
    }
    return {name: rows for name, rows in headlines.items() if rows}
