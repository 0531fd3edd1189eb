"""Reading records. `preview` shows how a table is understood, before any analysis.

>>> import pandas as pd
>>> lifelaw.ingest.preview(pd.DataFrame({"hours": [450, 2000], "status": ["F", "S"]})).tables[0].roles
['time', 'status']
"""

from lifelaw.ingest.previews import Preview, preview
from lifelaw.ingest.reader import read

__all__ = ["Preview", "preview", "read"]


def __dir__() -> list[str]:
    return __all__
