"""What reading yields, and all that an analysis needs."""

from dataclasses import dataclass

import pandas as pd

from lifelaw.result.reading import Reading


@dataclass(frozen=True, eq=False)
class Dataset:
    """Checked records, with the account of how they were read. `schemas.py` gives the columns of `records`."""

    name: str
    records: pd.DataFrame
    reading: Reading
    warnings: tuple[str, ...]
    set_aside: pd.DataFrame

    @property
    def repairable(self) -> bool:
        return "kind" in self.records
