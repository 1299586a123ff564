"""The warnings about a fit. Each kind has one function, which names the cause and a remedy."""

from collections.abc import Callable, Iterator

from samplib._fit.diagnosis import modes, residual, samples, second_hit
from samplib._fit.diagnosis.case import Case, Fault, FitWarning, Inquiry
from samplib._fit.diagnosis.channels import cases
from samplib._fit.diagnosis.late_start import any_onset, onset
from samplib._fit.diagnosis.remedies import warning
from samplib._fit.search.estimate import Estimate

__all__ = ["FitWarning", "Inquiry", "diagnose", "onsets"]

_Kinds = dict[str, Callable[[Case], Fault | str | None]]

# Faults of the record. The first that is found stands for the rest, and for all the symptoms.
_CAUSES: _Kinds = {
    "clipping": samples.clipping,
    "onset": any_onset,
    "outliers": samples.outliers,
    "restart": second_hit.restart,
}
_SYMPTOMS: _Kinds = {
    "unresolved": lambda case: modes.merged(case) or modes.unresolved(case),
    "misfit": residual.misfit,
    "wander": modes.wander,
    "ambiguous": modes.ambiguous,
    "convergence": modes.not_converged,
    "damped": modes.damped_both_ways,
    "limit": modes.limit,
    "rank": residual.rank_in_colour,
    "line left": residual.line_left,
    "cancelling": modes.cancelling,
    "faint": modes.faint,
}
_OF_EACH_CHANNEL = {*_CAUSES, "misfit"}  # The other kinds are about the modes, which all share.


def onsets(asked: Inquiry) -> list[Fault | None]:
    """For each channel, any late start that would mislead a search for the order."""
    each = [*map(asked.channel, range(asked.data.C))] if asked.channels else [asked]
    return [onset(channel) if asked.searched else None for channel in each]


def diagnose(asked: Inquiry, found: Estimate, late: list[Fault | None]) -> list[FitWarning]:
    """Each warning about the modes inside the band, the most basic first."""
    whole, channels = cases(asked, found, late)

    def raised(kinds: _Kinds) -> Iterator[FitWarning]:
        for kind, find in kinds.items():
            if kind not in _OF_EACH_CHANNEL:
                if words := find(whole):
                    yield FitWarning(words, kind=kind)
            elif faults := {c: fault for c, case in enumerate(channels) if (fault := find(case))}:
                yield warning(kind, faults, asked)

    of_gaps = [*raised({"aliases": samples.aliases, "no bars": samples.short_channels})]
    if found.model.dof <= 0:
        # With no residual, the other kinds have nothing to go by.
        words = "No degrees of freedom are left, so there are no standard errors. Lower the order."
        return [*of_gaps, FitWarning(words, kind="no bars")]
    if cause := next(raised(_CAUSES), None):
        return [cause, *of_gaps]
    return [*of_gaps, *raised(_SYMPTOMS)]
