"""What a scheduled run adds to a group."""

from lifelaw.result.common import Part


class Change(Part):
    kind: str
    significant: bool


class Monitored(Part):
    changes: list[Change] = []
