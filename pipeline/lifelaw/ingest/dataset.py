"""What reading yields, and all that an analysis needs."""

from dataclasses import dataclass

import pandas as pd

from lifelaw.result.reading import Reading


@dataclass(frozen=True, eq=False)
class Dataset:
    """Checked records with the account of how they were read.

    For lives, `records` has the text columns `group` ("all" without --by) and `mode` ("" for a unit still working or
    when there is no mode column), and the numbers `lower`, `upper` (inf when still working), `count` and `entry`.
    Identical rows are merged. An empty interval of a grouped table stays, with a count of 0.
    """

    name: str
    records: pd.DataFrame
    reading: Reading
    warnings: tuple[str, ...] = ()
