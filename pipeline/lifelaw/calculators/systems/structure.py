"""The life of a whole model, from the lives of its parts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from lifelaw.calculators.systems import standby, voting
from lifelaw.calculators.systems.chances import Chances, Life, life_of
from lifelaw.calculators.systems.markov import Chain
from lifelaw.calculators.systems.model import Node, Part, Repair
from lifelaw.calculators.systems.tabulation import Tabulated
from lifelaw.laws import LAWS
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array


def repaired(node: Node) -> bool:
    return all(part.repair for part in node.parts.values())


class Structure:
    """With `repair`, a block whose parts all have a restoration time is repaired up to its own first failure.

    Without it, `rate_factor` may multiply the failure rate of every part, at every age.
    """

    def __init__(self, repair: Repair | None = None, rate_factor: Array | None = None) -> None:
        self._repair, self._lives = repair, dict[Node, Life]()
        self._factor = rate_factor

    def life(self, node: Node) -> Life:
        if node not in self._lives:
            self._lives[node] = _remembering(self._build(node))
        return self._lives[node]

    def _scaled(self, rate: Array) -> Array:
        return rate if self._factor is None else rate * self._factor

    def _build(self, node: Node) -> Life:
        if node.rate is not None:
            return life_of(PlausibleLaws.of_rows(LAWS["exponential"], self._scaled(node.rate)))
        if isinstance(node, Part):
            return _of_part(node) if self._factor is None else _with_rate_factor(_of_part(node), self._factor)
        if self._repair and repaired(node):
            return _until_first_failure(Chain(node, self._repair))
        lives, counts = [self.life(member) for member, _ in node.members], [count for _, count in node.members]
        if node.tree or node.kind == "network":
            combine = node.tree.diagram.chances if node.tree else voting.network(node)
            return lambda ages: combine([life(ages) for life in lives])
        if node.kind == "of" or node.need == node.size or node.idle_load == node.switch == 1:
            return lambda ages: voting.at_least(
                node.need, [(life(ages), count) for life, count in zip(lives, counts, strict=True)]
            )
        if len(lives) == 1 and node.members[0][0].rate is not None:
            return partial(standby.at_constant_rate, node, self._scaled(node.members[0][0].rate))
        return standby.AgeingStandby(node, lives)


def _of_part(part: Part) -> Life:
    if part.law:
        return life_of(part.law)
    fixed = Chances(1 - part.failure, part.failure, 0.0)
    return lambda ages: Chances(*(np.ones((1, ages.size)) * value for value in fixed))


def _with_rate_factor(life: Life, factor: Array) -> Life:
    """P to the power of the factor."""

    def scaled(ages: Array) -> Chances:
        survival, failure, density = life(ages)
        log_survival = factor * np.where(failure < 0.5, np.log1p(-failure), np.log(survival))
        hazard = np.where(survival > 0, factor * density / survival, 0)
        return Chances(np.exp(log_survival), -np.expm1(log_survival), hazard * np.exp(log_survival))

    return scaled


def _remembering(life: Life) -> Life:
    """A block that is mentioned in many places is asked for the same ages by each."""
    last: list = [None, None]

    def remembered(ages: Array) -> Chances:
        if last[0] is not ages:
            last[:] = ages, life(ages)
        return last[1]

    return remembered


def _until_first_failure(chain: Chain) -> Life:
    fastest, mean = chain.rates.sum(axis=2).max(), chain.mean_to_first_failure().max()
    table = Tabulated(lambda ages: np.array(chain.first_failure(ages)), 1e-8 / fastest, 100 * mean + 100 / fastest)
    return lambda ages: Chances(*table(ages).clip(0, np.array([1, 1, np.inf])[:, None, None]))


def with_parts(node: Node, change: Callable[[Part], Part], done: dict[Node, Node] | None = None) -> Node:
    """Blocks in which nothing changes stay the same objects, so that their lives need not be built again."""
    done = {} if done is None else done
    if node not in done:
        if isinstance(node, Part):
            done[node] = change(node)
        else:
            members = tuple((with_parts(member, change, done), count) for member, count in node.members)
            done[node] = node if members == node.members else replace(node, members=members)
    return done[node]


def at_estimates(part: Part) -> Part:
    if np.size(part.failure) > 1:
        return replace(part, failure=np.ravel(part.failure)[0])
    return replace(part, law=part.law.at_estimate()) if part.law and part.law.drawn else part


def in_the_long_run(node: Node) -> Chances:
    """Its chances of being up and down, if each part is repaired on its own.

    Whatever its laws, such a part is down for the share repair / (life + repair) of the time. Standby makes this rough.
    """

    def steady(part: Part) -> Part:
        assert part.law and part.repair
        repair = part.upkeep.repair_law.mean() if part.upkeep.repair_law else part.repair
        return Part(part.name, failure=repair / (part.law.mean() + repair))

    return Structure().life(with_parts(node, steady))(np.zeros(1))
