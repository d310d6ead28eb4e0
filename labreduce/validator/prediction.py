"""A core as a model: the ε-NTU correlations at a rig point's own inlets."""

from dataclasses import dataclass

from ..physics import core as correlations
from ..physics.isotherms import resistance_coefficient
from ..physics.moist_air import Air
from ..protocol.schema import CoreSettings
from ..protocol.values import Typed
from ..reducers.inputs import Inputs
from ..reducers.membranes import Properties, Transport
from ..reducers.rig_points import RigPoint
from ..uncertainty.model import Array, Draw


@dataclass(frozen=True, eq=False)
class CoreModel:
    settings: CoreSettings
    membrane: Properties
    inputs: Inputs

    @property
    def transport(self) -> Transport | None:
        usable = (
            each for each in self.membrane.transports if each.resistance or not self.membrane.lacks_for_diffusivity
        )
        return next(usable, None)

    @property
    def basis(self) -> list[str]:
        """What the prediction rests on, where there was a choice."""
        settings, membrane, transport = self.settings, self.membrane, self.transport
        lines = []
        if transport:
            isotherm = "" if transport.resistance else f"; the isotherm is {membrane.isotherm_origin}"
            lines.append(f"Moisture through {membrane.name} follows {transport.origin}{isotherm}.")
        if not settings.area:
            lines.append("The membrane area is length × width × (2 × channels − 1).")
        if not settings.nusselt:
            lines.append(f"Nu is {correlations.PLATES_NUSSELT}, for fully developed laminar flow between plates.")
        if transport and not settings.lewis_factor:
            lines.append(f"The Lewis factor is {correlations.USUAL_LEWIS_FACTOR:.3f}, from Le = 0.85.")
        if not (membrane.thickness and membrane.conductivity):
            lines.append("The membrane's resistance to heat is left out, for want of its thickness or conductivity.")
        return lines

    def core(self, draw: Draw) -> correlations.Core:
        settings, membrane = self.settings, self.membrane

        def typed(value: Typed | str | None, otherwise: float = 0.0) -> Array | float:
            return draw(self.inputs.typed(value)) if isinstance(value, Typed) else otherwise

        sheets = 2 * (settings.channels or 0) - 1
        return correlations.Core(
            settings.arrangement,
            typed(settings.area) if settings.area else sheets * typed(settings.length) * typed(settings.width),
            2 * typed(settings.spacing),
            typed(settings.nusselt, correlations.PLATES_NUSSELT),
            typed(settings.lewis_factor, correlations.USUAL_LEWIS_FACTOR),
            draw(membrane.thickness) / draw(membrane.conductivity)
            if membrane.thickness and membrane.conductivity
            else 0.0,
        )

    def predict(self, draw: Draw, point: RigPoint) -> dict[str, Array]:
        core, inlets, transport = draw(self.core), draw(point.inlets), self.transport
        heat = correlations.sensible(core, inlets)
        outputs = {"NTU": heat.ntu, "eps_s": heat.effectiveness}
        if transport is None:
            return outputs

        def resistance(face: Air) -> Array:
            if transport.resistance:
                return draw(transport.resistance)
            assert transport.inverse_diffusivity and self.membrane.thickness
            return self._psi(draw, face) * draw(self.membrane.thickness) * draw(transport.inverse_diffusivity)

        moisture = correlations.latent(core, inlets, heat, resistance)
        if not transport.resistance:
            outputs["psi"] = self._psi(draw, moisture.face)
        return outputs | {
            "RH_face": moisture.face.relative_humidity,
            "alpha": moisture.alpha,
            "beta": moisture.beta,
            "NTU_L": moisture.ntu,
            "eps_L": moisture.effectiveness,
            "eps_tot": correlations.total_effectiveness(inlets, heat.effectiveness, moisture.effectiveness),
        }

    def _psi(self, draw: Draw, face: Air) -> Array:
        assert self.membrane.isotherm
        return resistance_coefficient(draw(self.membrane.isotherm), face, face)
