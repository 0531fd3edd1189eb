"""The result for repairable equipment."""

from lifelaw.result.common import Part


class Repairable(Part):
    pass
