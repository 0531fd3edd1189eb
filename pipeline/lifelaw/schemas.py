"""pandera schemas for a DataFrame whose headers are lifelaw's roles. The reader holds each row to the same checks.

>>> import pandas as pd
>>> from lifelaw import schemas
>>> len(schemas.AGES.validate(pd.DataFrame({"time": [450, 2000], "status": ["F", "S"]})))
2
"""

from lifelaw.ingest.columns.schemas import AGES, DATED, INTERVALS, OUTAGES

__all__ = ["AGES", "DATED", "INTERVALS", "OUTAGES"]


def __dir__() -> list[str]:
    return __all__
