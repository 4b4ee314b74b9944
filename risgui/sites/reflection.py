"""How much of a wave a wall reflects."""

from dataclasses import dataclass

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Slabs:
    """The materials of some faces at one carrier. All three arrays have the same shape."""

    permittivity: ComplexArray
    """Relative to that of vacuum. Losses make its imaginary part negative."""
    thickness_wavelengths: FloatArray
    """The thickness, divided by the wavelength in vacuum."""
    specular_share: FloatArray
    """The share of the reflected amplitude that is not scattered in other directions."""

    def subset(self, which: IntArray) -> "Slabs":
        return Slabs(
            self.permittivity[which], self.thickness_wavelengths[which], self.specular_share[which]
        )

    def reflection(self, cosines: FloatArray) -> tuple[ComplexArray, ComplexArray]:
        """The TE and TM coefficients, for these cosines of the angle from the normal.

        This is the single slab of Recommendation ITU-R P.2040, as in Sionna RT. A perfect conductor
        has -1 for TE, whose electric field is parallel to the face, and +1 for TM.
        """
        root: ComplexArray = np.sqrt(self.permittivity - 1 + cosines**2)
        round_trip = np.exp(-4j * np.pi * self.thickness_wavelengths * root)

        def of_slab(fresnel: ComplexArray) -> ComplexArray:
            with_echoes = fresnel * (1 - round_trip) / (1 - fresnel**2 * round_trip)
            return np.asarray(self.specular_share * with_echoes)

        scaled = self.permittivity * cosines
        te, tm = -(root - cosines) / (root + cosines), (scaled - root) / (scaled + root)
        return of_slab(te), of_slab(tm)
