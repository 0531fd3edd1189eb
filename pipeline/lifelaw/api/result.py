"""A result that can show, draw and write itself."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from pydantic import PrivateAttr

from lifelaw import result as stored
from lifelaw.api import plots
from lifelaw.options import Options
from lifelaw.report.document import Paragraph
from lifelaw.report.exports import tables_of
from lifelaw.report.pages.analysis import result_document
from lifelaw.support.errors import InputError, suggest
from lifelaw.support.storage import write_folder

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(stored.Result):
    """One analysis: what `result.json` holds, as attributes. Its texts are in the language `settings.lang`.

    `warnings` begins with those on the data set as a whole, and the last `group_warnings` of them are its groups'.

    Examples
    --------
    >>> result = lifelaw.analyze("data/raw/generator_fans.csv")
    >>> result
    <lifelaw.Result 'generator_fans': 1 group, 70 units, 12 failures; exponential>
    >>> result.groups[0].estimates.laws[0]
    'weibull'
    """

    _set_aside: pd.DataFrame | None = PrivateAttr(None)
    _orders: pd.DataFrame | None = PrivateAttr(None)

    @classmethod
    def _of(cls, result: stored.Result, set_aside: pd.DataFrame, orders: pd.DataFrame | None = None) -> "Result":
        made = cls.model_construct(**vars(result))
        made._set_aside, made._orders = set_aside, orders
        return made

    def summary(self) -> pd.DataFrame:
        """A row for each group, with its verdict, B10 life, mean life and failure rate, and their bounds.

        >>> summary = lifelaw.analyze("data/raw/generator_fans.csv").summary()
        >>> summary[["units", "failures", "law"]].to_dict("records")
        [{'units': 70, 'failures': 12, 'law': 'exponential'}]
        """
        return self.table("summary").set_index("group", drop=False).rename_axis(None)

    def table(self, name: str) -> pd.DataFrame:
        """One of the report's tables, for all groups.

        Parameters
        ----------
        name : str
            That of a file under `tables/`, such as "life_table", "fits", "figures" or "forecast".

        Examples
        --------
        >>> fits = lifelaw.analyze("data/raw/generator_fans.csv", laws=["weibull", "gamma"]).table("fits")
        >>> fits["loglik"].round(2).tolist()
        [-135.15, -135.13]
        """
        tables = tables_of(self)
        if not isinstance(name, str) or name not in tables:
            raise InputError(f"This result has no table '{name}'. {suggest(str(name), tables)}")
        frame = pd.DataFrame(tables[name])
        # A figure that no group has is still a column of numbers.
        return frame.astype(dict.fromkeys(frame.columns[frame.isna().all()], float))

    def plot(self, kind: str = "survival", group: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw one of the report's figures, and return its axes.

        Parameters
        ----------
        kind : str
            "survival", "hazard", "density", "probability" or "cumulative_hazard"; for a fleet, "mcf" or "flow".
        group : str, optional
            Of several groups, the one to draw. Without it, "survival", "mcf" and "rates" draw them together.
        ax : matplotlib Axes, optional
            Where to draw. By default a new figure is made.

        Examples
        --------
        >>> lifelaw.analyze("data/raw/generator_fans.csv").plot("probability").get_ylabel()
        'Failed Q(t), %'
        """
        return plots.plot(self, kind, group, ax)

    def write(
        self,
        folder: str | Path,
        *,
        pdf: bool = False,
        xlsx: bool = False,
        png: bool = False,
        all_pages: bool = False,
        docx: bool = False,
        author: str | None = None,
        organisation: str | None = None,
        logo: str | Path | None = None,
        notes: str | Path | None = None,
    ) -> Path:
        """Write what `lifelaw analyze` writes, and return the path of `report.html`.

        Parameters
        ----------
        folder : path
            Made if it does not exist. Files of your own in it are left alone.
        pdf, xlsx, png : bool
            Also write the report as PDF, the tables as a workbook, or the figures as PNG.
        all_pages : bool
            Give every group its full pages, however many there are.
        docx : bool
            Also write the report as a Word document.
        author, organisation : str, optional
            Who issues the report.
        logo, notes : path, optional
            A PNG or JPEG picture for the first page, and a text file with your own conclusions.

        Examples
        --------
        >>> lifelaw.analyze("data/raw/generator_fans.csv").write("reports/fans").name
        'report.html'
        """
        from lifelaw.report.files import report_files

        if not isinstance(folder, str | Path):
            raise InputError(f"{folder!r} is not a path. Give the folder to write the report into.")
        listed = pd.DataFrame([vars(row) for row in self.reading.set_aside])
        set_aside = listed if self._set_aside is None else self._set_aside
        formats = {"pdf": bool(pdf), "xlsx": bool(xlsx), "png": bool(png), "docx": bool(docx)}
        added = {"author": author, "organisation": organisation, "logo": logo, "notes": notes}
        options = Options.parse(formats | {name: str(value) for name, value in added.items() if value})
        write_folder(
            Path(folder), report_files(self, result_document(self, all_pages), set_aside, options, self._orders)
        )
        return Path(folder) / "report.html"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, stored.Result) and vars(self) == vars(other)

    def __repr__(self) -> str:
        units, failures = sum(group.units for group in self.groups), sum(group.failures for group in self.groups)
        groups = "1 group" if len(self.groups) == 1 else f"{len(self.groups)} groups"
        verdict = f"; {self.groups[0].verdict}" if len(self.groups) == 1 else ""
        return f"<lifelaw.Result {self.name!r}: {groups}, {units} units, {failures} failures{verdict}>"

    def __str__(self) -> str:
        """The first screen, as the command prints it."""
        from lifelaw.report.render.text import as_text

        return as_text(result_document(self))

    def _repr_html_(self) -> str:
        from lifelaw.report.render.html import as_fragment

        document = result_document(self)
        return as_fragment([Paragraph(f"{document.title}: {document.subtitle}"), *document.summary], document.lang)
