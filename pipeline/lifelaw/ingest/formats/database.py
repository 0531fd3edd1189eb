"""A SQL query through SQLAlchemy. Nothing from here may show a password, an account or a host."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

from lifelaw.ingest.cells import Cells
from lifelaw.ingest.formats.structured import PIECE_ROWS, named_pieces
from lifelaw.support.errors import InputError

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine

# The SQLSTATEs, or their classes, of faults that may pass: a lost connection, a deadlock, a server that is short of
# resources, shutting down or starting, a lock that is held, and a time-out (PostgreSQL's manual, appendix A; ODBC).
_PASSING_STATES = ("08", "40", "53", "57", "55P03", "55006", "HYT")
# MySQL's drivers give its own numbers: too many connections, shutdown, lock wait, deadlock, and four of connection.
_PASSING_IN_MYSQL = (1040, 1053, 1205, 1213, 2002, 2003, 2006, 2013)
# Without a code, faults are told apart by the English words of PostgreSQL, MySQL, SQL Server, Oracle and SQLite.
_REFUSED = re.compile(
    r"authenticat|password|access denied|login failed|logon denied|permission denied|pg_hba"
    r"|does not exist|unknown database|cannot open database",
    re.IGNORECASE,
)
_NO_DRIVER = re.compile(r"driver manager|can't open lib|client library", re.IGNORECASE)
_PASSING = re.compile(
    r"is locked|is busy|deadlock|lock wait|timeout|timed out|could not serialize|conflict with recovery"
    r"|too many (clients|connections)|starting up|shutting down|terminating connection|gone away|lost connection",
    re.IGNORECASE,
)
# In any language, PostgreSQL sets its message off from the severity by two spaces.
_SERVERS_ANSWER = re.compile(r"\w:  \S")
# A server names the client's or its own address, which the URL need not hold.
_NETWORK_ADDRESS = re.compile(r"\b\d{1,3}(\.\d{1,3}){3}\b|(?<=@')[^']+")
_HIDDEN = "***"
_PING_SECONDS = 5


class DatabaseUnavailable(InputError):
    """A fault that may pass: the server is down, busy or locked."""


def is_url(source: object) -> bool:
    return isinstance(source, str) and re.match(r"[\w+]{2,}://", source) is not None


def without_secrets(url: str) -> str:
    """The kind of database and its name. The account, the host and any settings are left out."""
    kind, _, rest = url.partition("://")
    # An @ ends the account, unless it stands in a setting's value.
    settings = re.search(r"\?\w+=", rest.partition("@")[0].partition("/")[2])
    place = rest if settings else rest.rpartition("@")[2]
    path = place.partition("?")[0].partition("/")[2].partition(";")[0]
    name = re.split(r"[/\\]", path)[-1]
    return f"{kind}:{name}"


def query_pieces(url: str, name: str, query: str | None) -> Iterator[Cells]:
    if not query:
        raise InputError(f"{name}: say what to read from the database with --query 'SELECT ...'.")
    connection = _connect(url, name)
    try:
        # The transaction is never committed, so the query cannot change the database.
        with connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("PRAGMA query_only = ON")
            rows = connection.execution_options(stream_results=True, no_parameters=True).exec_driver_sql(query)
            batches = (list(zip(*batch, strict=True)) for batch in rows.partitions(PIECE_ROWS))
            yield from named_pieces(name, "SQL", list(rows.keys()), batches)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Drivers raise kinds of their own, and any of them may name the server.
        fault = getattr(error, "orig", error)
        said = str(fault).strip().partition("\n")[0]
        cause = _scrubbed(said, url)
        passes = _passes_by_its_code(fault)
        if passes is None:
            passes = bool(_PASSING.search(said))
        if passes or getattr(error, "connection_invalidated", False):
            raise DatabaseUnavailable(f"{name}: the database broke the query off ({cause}). Try again later.") from None
        raise InputError(f"{name}: the query failed ({cause}). Check --query.") from None


def _connect(url: str, name: str) -> "Connection":
    """What a driver says of a failed connection is full of hosts and accounts, so none of it is passed on."""
    import sqlalchemy

    try:
        address = sqlalchemy.make_url(url)
        engine = sqlalchemy.create_engine(address, poolclass=sqlalchemy.NullPool)
    except ImportError as error:
        raise InputError(f"{name}: the driver {error.name} is not installed. Install it with pip.") from None
    except (sqlalchemy.exc.SQLAlchemyError, ValueError, TypeError):
        raise InputError(
            f"{name}: the URL is malformed, or its kind of database is unknown. Write it as "
            "postgresql://ACCOUNT:PASSWORD@HOST/DATABASE, with %40 for an @ in the password."
        ) from None
    if address.get_backend_name() == "sqlite" and not Path(address.database or "").is_file():
        raise InputError(f"{name}: no such database file. Write sqlite:///relative.db or sqlite:////absolute.db.")
    try:
        return engine.connect()
    except Exception as error:
        fault = getattr(error, "orig", error)
        is_misused = isinstance(error, TypeError | ValueError | sqlalchemy.exc.ProgrammingError)
        if _NO_DRIVER.search(str(fault)) or (is_misused and _passes_by_its_code(fault) is None):
            raise InputError(f"{name}: the driver cannot use this URL. Check the driver and the settings.") from None
        if _has_refused_us(fault, engine):
            raise InputError(
                f"{name}: the database refused to let us in. Check the account, the password and the database's name."
            ) from None
        raise DatabaseUnavailable(
            f"{name}: the database cannot be reached. Check that it is running, and the host and port in the URL."
        ) from None


def _passes_by_its_code(fault: BaseException) -> bool | None:
    """Whether the fault may pass, by its SQLSTATE or MySQL's number. None if the driver gives neither."""
    first = fault.args[0] if fault.args else None
    if isinstance(first, int) and type(fault).__module__.lower().startswith(("pymysql", "mysql")):
        return first in _PASSING_IN_MYSQL
    # Where psycopg, psycopg2, pg8000 and pyodbc keep it.
    in_arguments = first.get("C") if isinstance(first, dict) else first
    for state in (getattr(fault, "sqlstate", None), getattr(fault, "pgcode", None), in_arguments):
        if isinstance(state, str) and re.fullmatch(r"[0-9A-Z]{5}", state):
            return state.startswith(_PASSING_STATES)
    return None


def _has_refused_us(fault: BaseException, engine: "Engine") -> bool:
    """Whether a connection failed over the account or the database's name, which trying again will not mend."""
    passes = _passes_by_its_code(fault)
    if passes is not None:
        return not passes
    if _REFUSED.search(str(fault)):
        return True
    if _PASSING.search(str(fault)) or not engine.dialect.driver.startswith("psycopg"):
        return False
    # PostgreSQL's own library gives no code for a failed connection. psycopg can ask if the server takes any at all.
    if engine.dialect.driver == "psycopg2":
        return bool(_SERVERS_ANSWER.search(str(fault)))
    psycopg = engine.dialect.loaded_dbapi
    place = {"host": engine.url.host or engine.url.query.get("host"), "port": engine.url.port}
    settings = psycopg.conninfo.make_conninfo(connect_timeout=_PING_SECONDS, **place)
    return bool(psycopg.pq.PGconn.ping(settings.encode()) == psycopg.pq.Ping.OK)


def _scrubbed(message: str, url: str) -> str:
    from sqlalchemy import make_url

    address = make_url(url)
    # An ODBC string holds settings of its own.
    settings = re.findall(r"=\{?([^&;={}]+)(?=\}?(?:[&;]|$))", unquote(url.partition("?")[2]))
    parts = {url, address.username, address.password, address.host, *settings}
    for secret in sorted(filter(None, parts), key=len, reverse=True):
        message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", _HIDDEN, message, flags=re.IGNORECASE)
    return _NETWORK_ADDRESS.sub(_HIDDEN, message)
