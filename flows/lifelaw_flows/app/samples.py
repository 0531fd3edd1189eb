"""Tables to try the pages on. Each is described under `app.sample` in the catalogue."""

from dataclasses import dataclass, field
from importlib.resources import files
from importlib.resources.abc import Traversable

from lifelaw_flows.app.form import Values

_HERE = files("lifelaw_flows.app") / "sample_files"


@dataclass(frozen=True)
class SampleTable:
    file: Traversable
    values: Values = field(default_factory=dict)


SAMPLES = {
    "pumps": SampleTable(files("lifelaw_flows.starter") / "simulated_pumps.csv"),
    "bathtub": SampleTable(_HERE / "bathtub_1000_units.csv", {"population": ["1000"]}),
    "compressors": SampleTable(
        _HERE / "simulated_compressors.csv",
        {"repairable": ["on"], "since": ["2025-01-01"], "as_of": ["2025-12-31"], "age_unit": ["hours"]},
    ),
}
