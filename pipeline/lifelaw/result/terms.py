"""What `lifelaw terms` found in the free texts of orders."""

from typing import Literal

from lifelaw.result.common import Record


class Matched(Record):
    """A term, the number of `orders` that were given it, and the most frequent of their texts with its `row`."""

    kind: Literal["part", "problem", "action"]
    name: str
    orders: int
    example: str
    row: int


class Unmatched(Record):
    """A word that is no term. Naming it may give a part to the orders that are now `without_part`."""

    word: str
    orders: int
    without_part: int
    example: str
    row: int


class Survey(Record):
    format: Literal[1] = 1
    columns: list[str]
    orders: int
    matched: list[Matched]
    unmatched: list[Unmatched]

    def orders_with(self, kind: str) -> int:
        return sum(term.orders for term in self.matched if term.kind == kind)
