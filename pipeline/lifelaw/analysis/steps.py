"""The four steps that take groups to their results. `analyze` runs them in a row, and the Prefect flow as tasks.

A group holds one or more sets of lives: its own and each mode's, or a fleet's times between failures and of
restoration. Every set takes the same steps, and the sets of a batch of groups take them together.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from lifelaw.analysis.lives import group as lives_group
from lifelaw.analysis.lives import steps as lives
from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.lives.steps import Progress, Subject
from lifelaw.analysis.repairable import group as fleet_group
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.analysis.warranty import group as warranty_group
from lifelaw.analysis.warranty.sample import WarrantySample
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.repairable import Repairable

# Batches never depend on the number of workers, so that no result does.
_MOST_GROUPS, _MOST_ROWS = 50, 20_000
# However small, a group takes about as long as this many more rows would, in the benchmark of work orders.
_ROWS_LIKE_A_GROUP = 10_000


@dataclass(frozen=True)
class Work:
    """A batch of groups on its way. For each group: a fleet's flow of failures, and how many subjects are its own."""

    samples: Sequence[Sample | Fleet]
    flows: Sequence[Repairable | None] = ()
    sizes: Sequence[int] = ()
    subjects: Sequence[Subject] = ()

    @property
    def effort(self) -> int:
        """In proportion to the time that it takes."""
        return sum(_ROWS_LIKE_A_GROUP + _rows(sample) for sample in self.samples)


def _rows(sample: Sample | Fleet) -> int:
    return sample.lifetimes.count.size if isinstance(sample, Sample) else len(sample.outages)


def batched(samples: Sequence[Sample | Fleet]) -> list[Work]:
    batches: list[list[Sample | Fleet]] = []
    rows = 0
    for sample in samples:
        if not batches or len(batches[-1]) >= _MOST_GROUPS or rows >= _MOST_ROWS:
            batches.append([])
            rows = 0
        batches[-1].append(sample)
        rows += _rows(sample)
    return [Work(batch) for batch in batches]


def estimated(work: Work, options: Options) -> Work:
    """What the records show with no life law assumed. A fleet's trend decides which sets of lives it has."""
    flows = [fleet_group.flow_of(sample, options) if isinstance(sample, Fleet) else None for sample in work.samples]
    own = [
        fleet_group.subjects_of(sample, flow, options)
        if isinstance(sample, Fleet)
        else lives_group.subjects_of(sample, options)
        for sample, flow in zip(work.samples, flows, strict=True)
    ]
    subjects = lives.estimated([subject for of_group in own for subject in of_group])
    return Work(work.samples, flows, [len(of_group) for of_group in own], subjects)


def fitted(work: Work, options: Options) -> Work:
    return replace(work, subjects=lives.fitted(work.subjects))


def tested(work: Work, options: Options, progress: Progress = lambda share: None) -> Work:
    return replace(work, subjects=lives.tested(work.subjects, progress))


def concluded(work: Work, options: Options) -> list[Group]:
    """The choice of law, and the figures that follow."""
    results, groups = zip(work.subjects, lives.concluded(work.subjects), strict=True), []
    for sample, flow, size in zip(work.samples, work.flows, work.sizes, strict=True):
        own = dict(islice(results, size))
        if isinstance(sample, Fleet):
            groups.append(fleet_group.group_of(sample, flow, own, options))
        elif isinstance(sample, WarrantySample):
            groups.append(warranty_group.group_of(sample, own, options))
        else:
            groups.append(lives_group.group_of(sample, own, options))
    return groups


def without_samples(step: Callable[[Work, Options], Work], work: Work, options: Options) -> Work:
    """What a step adds to a batch, for a caller who still has its samples."""
    return replace(step(work, options), samples=())


def all_steps(work: Work, options: Options, progress: Progress = lambda share: None) -> list[Group]:
    work = estimated(work, options)
    work = fitted(work, options)
    work = tested(work, options, progress)
    return concluded(work, options)
