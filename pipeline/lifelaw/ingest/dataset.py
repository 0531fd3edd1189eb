"""What reading yields, and all that an analysis needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lifelaw.result.reading import Reading
from lifelaw.support.errors import Advice


@dataclass(frozen=True, eq=False)
class Dataset:
    """Checked records (see `columns/schemas.py`), the account of their reading, and the options it took."""

    name: str
    records: pd.DataFrame
    reading: Reading
    warnings: tuple[str, ...]
    set_aside: pd.DataFrame
    options: dict[str, Any]  # as JSON holds them; each option has a type of its own
    details: pd.DataFrame | None = None  # see `records/details.py`
    advice: tuple[Advice, ...] = ()  # for those of the warnings that an option settles
    orders: pd.DataFrame | None = None  # each row that has a free text, with its code

    @property
    def repairable(self) -> bool:
        return "kind" in self.records

    @property
    def units(self) -> int:
        if self.repairable:
            return int(self.records[self.records["kind"] == "watch"].drop_duplicates(["group", "unit"])["count"].sum())
        return int(self.records["count"].sum())

    @property
    def failures(self) -> int:
        failed = self.records["kind"] == "repair" if self.repairable else self.records["upper"] < np.inf
        return int(self.records["count"][failed].sum())
