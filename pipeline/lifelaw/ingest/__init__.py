"""Reading, a folder for each stage: formats -> cells -> columns -> layouts -> checked records.

>>> import pandas as pd
>>> from lifelaw.options import Options
>>> from lifelaw.ingest import preview
>>> preview(pd.DataFrame({"hours": [450, 2000], "status": ["F", "S"]}), Options()).tables[0].roles
['time', 'status']
"""

from lifelaw.ingest.previews import Preview, preview
from lifelaw.ingest.reader import read

__all__ = ["Preview", "preview", "read"]
