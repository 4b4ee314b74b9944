"""Which source of channels a scenario has: given channels, a site's rays, or the paper's laws."""

import numpy as np

from risgui.model.channel.channels import Channels
from risgui.model.channel.links import MAX_CHANNEL_BYTES
from risgui.model.channel.saved_settings import settings_to_save
from risgui.model.channel.sources import STATISTICAL, ChannelSource, ImportedSource
from risgui.model.errors import InputError, quote
from risgui.model.network import check_scenario
from risgui.model.settings.scenario import Scenario


def source_for(scenario: Scenario, channels: Channels | None = None) -> ChannelSource:
    """The source for the `scenario` and `channels` arguments of the API."""
    check_scenario(scenario)
    if channels is not None:
        if not isinstance(channels, Channels):  # a file's name is often passed by mistake
            raise InputError(f"{quote(channels)} is not Channels; use read_channels or Channels")
        return ImportedSource(channels)
    if scenario.site is None:
        return STATISTICAL
    from risgui.sites.source import SiteSource

    return SiteSource()


def generate_channels(scenario: Scenario, draws: int = 1) -> Channels:
    """Draw a scenario's channels: the same ones that `solve` and `sweep` use.

    A Rician link of length d is sqrt(K / (K + 1)) d^(-alpha_los / 2) e^(j phi) +
    sqrt(1 / (K + 1)) d^(-alpha_nlos / 2) w, with phi uniform and w ~ CN(0, 1). On a
    site, a link is the sum of its rays, and every draw after the first shifts the radios a little.

    Args:
        scenario: Gives the layout, the path loss and the seed.
        draws: How many, from draw 0 on.

    Returns:
        The `Channels`.

    Raises:
        InputError: So many draws would take over 1 GiB, or a site cannot be traced.

    Examples:
        >>> generate_channels(Scenario(elements=8, seed=1), draws=3).gains["h_si1"].shape
        (3, 8)
    """
    scenario = source_for(scenario).fit(scenario)
    source = source_for(scenario).prepared(scenario)
    widths = {link: gain.size for link, gain in source.draw(scenario, 0).gains.items()}
    # A gain takes 16 bytes, and 64 KiB are left for the headers of a file.
    most_draws = (MAX_CHANNEL_BYTES - 2**16) // (16 * sum(widths.values()))
    if not isinstance(draws, int | np.integer) or not 1 <= draws <= most_draws:
        raise InputError(f"draws must be from 1 to {most_draws} at this M (1 GiB); got {draws}")
    arrays = {link: np.empty((draws, width), np.complex128) for link, width in widths.items()}
    for index in range(draws):
        for link, gain in source.draw(scenario, index).gains.items():
            arrays[link][index] = gain
    channels = Channels(arrays, draws_axis="first")
    channels.saved_settings = settings_to_save(scenario)
    return channels
