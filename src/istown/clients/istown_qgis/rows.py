"""One row of the dialog: a data set, what istown proposes, and what the user has chosen."""

from __future__ import annotations

from typing import Any

from . import ranking, towns
from .data_sets import DataSet, data_sets_of
from .proposals import Proposal, Verdict, propose

#: As in Qt's lists and groups of buttons.
NOT_CHOSEN = -1


class Row:
    def __init__(self, data_set: DataSet, sample: ranking.Sample, proposal: Proposal) -> None:
        self.data_set, self.sample, self.proposal = data_set, sample, proposal
        #: The places of its town and its axes in the lists of `towns`.
        self.town = self.axes = NOT_CHOSEN
        if proposal.system:
            self.town, self.axes = towns.place_in_lists(proposal.system)
        #: Only a ticked row is kept or saved. To tick a row is to confirm its grid.
        self.is_ticked = proposal.verdict is Verdict.SURE
        self._was_unticked = False
        #: The name of a CRS that it has now, and that a town grid would replace.
        self.replaced_crs = _other_crs(data_set.layers[0])

    @property
    def system(self) -> towns.System | None:
        if NOT_CHOSEN in (self.town, self.axes):
            return None
        return towns.pick(self.town, self.axes)

    @property
    def is_left_alone(self) -> bool:
        return self.proposal.verdict is Verdict.LEFT_ALONE and not self.is_ticked

    @property
    def needs_confirming(self) -> bool:
        is_unsure = self.proposal.verdict is Verdict.UNSURE
        return is_unsure and not self.is_ticked and not self._was_unticked

    @property
    def may_be_in_a_town(self) -> bool:
        """Return whether the user may give it a town grid."""
        return not self.is_left_alone or any(map(self.sample.fits, towns.systems()))

    @property
    def reason(self) -> str:
        """Return why it has the grid that it has now."""
        if self.system is not None and self.system != self.proposal.system:
            return "You chose this grid."
        if self.is_ticked and self.proposal.verdict is Verdict.UNSURE:
            return "You confirmed this grid."
        return self.proposal.reason

    def tick(self, is_ticked: bool = True) -> None:
        self._was_unticked = not is_ticked
        self.is_ticked = is_ticked and self.system is not None

    def warnings(self) -> list[str]:
        """Return what speaks against the chosen grid."""
        system = self.system
        if system is None:
            return []
        warnings = [self.sample.warning_of_axes(system)]
        if not (self.proposal.is_proven and system == self.proposal.system):
            warnings.append(self.sample.warning_of_town(system))
        return [warning for warning in warnings if warning]


def rows_of(layers: list[Any], last_choice: towns.System | None) -> list[Row]:
    """Return a row for each data set among the layers."""
    samples = {
        data_set: ranking.Sample(ranking.points_of_layers(data_set.layers))
        for data_set in data_sets_of(layers)
    }
    proposals = propose(samples, last_choice)
    return [Row(data_set, sample, proposals[data_set]) for data_set, sample in samples.items()]


def _other_crs(layer: Any) -> str | None:
    crs = layer.crs()
    if not crs.isValid() or towns.declared(crs):
        return None
    return str(crs.userFriendlyIdentifier() if crs.authid() else crs.description() or "unknown")
