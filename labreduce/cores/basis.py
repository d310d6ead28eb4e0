"""What a core's predictions rest on, wherever there was a choice or something had to be assumed."""

from ..ledger import Ledger
from ..physics.core import LEWIS_FACTORS
from ..physics.nusselt import CORRELATIONS
from ..reducers.membranes import ON_CARD
from ..uncertainty.first_order import nominal, value_of
from .geometry import USUAL_PITCH, stacked_area
from .model import CoreModel

_LEWIS = {"usual": "Le^(−2/3) at Le = 0.85", "zhang-niu": "Le^(−1/3) at Le = 1.2"}
_LEAST_AREA, _MOST_AREA = 0.6, 1.1  # of the sheets' own; frames and seals take some


def basis(model: CoreModel) -> list[str]:
    settings, membrane, transport = model.settings, model.membrane, model.membrane.transport
    core, lines = nominal(model.core), []
    if transport:
        origin = ON_CARD if transport.isotherm else membrane.isotherm_origin
        isotherm = "" if transport.resistance else f"; the isotherm is {origin}"
        lines.append(f"Moisture through {membrane.name} follows {transport.origin}{isotherm}.")
    if not settings.area:
        lines.append(f"The membrane area is length × width × (2 × channels − 1) = {core.area[0]:.4g} m².")
    if settings.has_passages and not settings.channels:
        lines.append("The number of channels follows from the area, the length and the width.")
    if not settings.hydraulic_diameter:
        lines.append(f"The hydraulic diameter is {1e3 * core.supply.duct.hydraulic_diameter[0]:.3g} mm.")
    if isinstance(settings.nusselt, str):
        lines.append(f"Nu follows {CORRELATIONS[settings.nusselt].title}.")
    if transport and isinstance(lewis := settings.lewis_factor, str):
        lines.append(f"The Lewis factor is {LEWIS_FACTORS[lewis]:.3f}, which is {_LEWIS[lewis]}.")
    if len(settings.arrangement) > 1:
        lines.append("Each model's result is the mean over the arrangements, by their shares of the area.")
    if not (membrane.thickness and membrane.conductivity):
        lines.append("The membrane's resistance to heat is left out, for want of its thickness or conductivity.")
    if not settings.has_passages:
        lines.append("With no length and width, there is no pressure drop, and no check that the flow is laminar.")
    return lines


def check_description(model: CoreModel, ledger: Ledger) -> None:
    settings, membrane = model.settings, model.membrane

    def warn(code: str, message: str) -> None:
        ledger.find("warning", code, model.id, message)

    if settings.duct in USUAL_PITCH and not settings.pitch:
        pitch = 1e3 * USUAL_PITCH[settings.duct] * settings.spacing.value
        warn("assumed-geometry", f"The pitch of the fins is taken as {pitch:.3g} mm. Measure it, and give it as pitch.")
    if (settings.duct in USUAL_PITCH or settings.pitch) and not settings.fin:
        warn(
            "assumed-geometry",
            "The fins are taken to conduct no heat, which is far from true of metal. Describe them, like "
            'fin = { thickness = "0.1 mm", conductivity = "200 W/(m K)" }.',
        )
    share = settings.area.value / stacked if settings.area and (stacked := stacked_area(settings)) else 1.0
    if not _LEAST_AREA <= share <= _MOST_AREA:
        warn(
            "implausible",
            f"The area is {share:.3g} times what flat sheets of this length and width give in {settings.channels} "
            "channels a stream. Give the area of all the sheets, each counted once, and the channels of one stream.",
        )
    if membrane.thickness and value_of(membrane.thickness) > settings.spacing.value:
        warn("implausible", "The membrane is thicker than the spacing between two. Check the units of both.")
    stated = [each for each in membrane.transports if each.kind in ("typed", "card")]
    if unused := [each for each in stated if each not in membrane.usable(("typed", "card"))]:
        warn(
            "no-prediction",
            f"It cannot use {unused[0].origin}: {membrane.table} lacks {membrane.lacks_for_diffusivity}.",
        )
    if not membrane.transport:
        needs = f" with {membrane.lacks_for_diffusivity}" * bool(membrane.lacks_for_diffusivity)
        warn(
            "no-prediction",
            f"Only eps_s is predicted, as if no moisture passed. For moisture, {membrane.table} needs a resistance, or "
            f"a D_wm{needs}. Type that, or name the card that labreduce run wrote for it.",
        )
