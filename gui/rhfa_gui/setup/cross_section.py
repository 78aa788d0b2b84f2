"""The sample seen along its axis, to scale, with its thermocouples."""

import math

from rhfa_daq.settings.campaign import Sample
from rhfa_gui.kit.sketch import Pencil, Sketch
from rhfa_gui.kit.theme import theme

_CENTRE, _RADIUS = (150.0, 150.0), 140.0


class CrossSection(Sketch):
    def __init__(self) -> None:
        super().__init__(520, 300, largest=1.5)
        self.setAccessibleName("Cross-section of the sample")
        self.sample: Sample | None = None

    def show_sample(self, sample: Sample) -> None:
        self.sample = sample
        self.update()

    def draw(self, pencil: Pencil) -> None:
        if not (sample := self.sample):
            return
        colours, scale = theme(), _RADIUS / sample.outer_radius_mm
        body = colours.tint(colours.muted, 0.12)
        pencil.disc(_CENTRE, _RADIUS, body, colours.muted)
        rings = list(enumerate(sample.rings()))
        for _, ring in reversed(rings):
            pencil.disc(
                _CENTRE, scale * sample.radii_mm[ring[0]], body, colours.tint(colours.muted, 0.35)
            )
        pencil.disc(_CENTRE, scale * sample.bore_radius_mm, colours.card, colours.muted)
        for order, ring in rings:
            colour, y = colours.nth((1, 2, 0)[order]), 70 + 46 * order
            for place, index in enumerate(ring):
                angle = 2 * math.pi * place / len(ring) - math.pi / 2 + 1.05 * order
                reach = scale * sample.radii_mm[index]
                at = _CENTRE[0] + reach * math.cos(angle), _CENTRE[1] + reach * math.sin(angle)
                pencil.disc(at, 10, colour)
                pencil.text(at, str(index + 1), colours.card, 13, "centre", bold=True)
            pencil.disc((322, y), 6, colour)
            pencil.text((336, y), f"{('Inner', 'Middle', 'Outer')[order]} radius", size=13)
            radii = ", ".join(f"{sample.radii_mm[index]:g}" for index in ring)
            pencil.text((336, y + 18), f"{radii} mm", colours.muted, 13)
        across = f"{2 * sample.outer_radius_mm:g} mm across, bore {2 * sample.bore_radius_mm:g} mm"
        pencil.text((316, 222), across, colours.muted, 13)
        pencil.text((316, 242), "The angles are arbitrary.", colours.muted, 13)
