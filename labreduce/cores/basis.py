"""What a core's predictions rest on, wherever there was a choice or something had to be assumed."""

from ..ledger import Ledger
from ..physics.core import LEWIS_FACTORS
from ..physics.nusselt import CORRELATIONS
from ..uncertainty.first_order import nominal, value_of
from .geometry import USUAL_PITCH, stacked_area
from .model import CoreModel

_LEWIS = {"usual": "Le^(−2/3) at Le = 0.85", "zhang-niu": "Le^(−1/3) at Le = 1.2"}
_AREA_MARGIN = 1.1


def basis(model: CoreModel) -> list[str]:
    settings, membrane, transport = model.settings, model.membrane, model.membrane.transport
    core, lines = nominal(model.core), []
    if transport:
        isotherm = "" if transport.resistance else f"; the isotherm is {membrane.isotherm_origin}"
        lines.append(f"Moisture through {membrane.name} follows {transport.origin}{isotherm}.")
    if not settings.area:
        lines.append(f"The membrane area is length × width × (2 × channels − 1) = {core.area[0]:.4g} m².")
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
    if settings.area and (stacked := stacked_area(settings)) and settings.area.value > _AREA_MARGIN * stacked:
        warn(
            "implausible",
            f"The area is {settings.area.value / stacked:.2f} times what flat sheets of this length and width give "
            f"in {settings.channels} channels a stream. Count each sheet once, and the channels of one stream.",
        )
    if membrane.thickness and value_of(membrane.thickness) > settings.spacing.value:
        warn("implausible", "The membrane is thicker than the spacing between two. Check the units of both.")
    if not membrane.transport:
        warn(
            "no-prediction",
            f"Only eps_s is predicted, as if no moisture passed. For moisture, [{membrane.id}] needs a resistance, or "
            "a D_wm with a thickness and an isotherm. Type them, or name the card that labreduce run wrote for it.",
        )
