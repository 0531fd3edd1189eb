"""A real PostgreSQL on loopback, which words its errors in Russian."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

import lifelaw
from lifelaw.ingest.formats.database import DatabaseUnavailable
from tests.flows.projects import QUICK, free_port

PROGRAMS = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
PASSWORD = "50%25 p@ss/%ab#"

pytestmark = pytest.mark.skipif(not PROGRAMS, reason="Debian's PostgreSQL is not installed")


@pytest.fixture(scope="module")
def port():
    port, user = free_port(), "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:

        def run(*command):
            environment = {"PATH": f"{PROGRAMS}:/usr/bin:/bin", "LOCPATH": folder}
            subprocess.run(command, check=True, user=user, cwd=folder, env=environment, stdout=subprocess.DEVNULL)

        if user:
            shutil.chown(folder, user)
        run("localedef", "-i", "ru_RU", "-f", "UTF-8", "./ru_RU.UTF-8")
        run("initdb", "-D", "data", "-U", "admin", "-E", "UTF8", "--no-locale", "--no-sync")
        Path(folder, "data/pg_hba.conf").write_text("host all admin 127.0.0.1/32 trust\nhost all ann 127.0.0.1/32 md5")
        settings = f"-p {port} -h 127.0.0.1 -k {folder} -c lc_messages=ru_RU.UTF-8"
        run("pg_ctl", "-D", "data", "-l", "log", "-o", settings, "start")
        try:
            with administrator(port) as connection:
                connection.execute(f"CREATE ROLE ann LOGIN PASSWORD '{PASSWORD}'")
                connection.execute("CREATE TABLE lives AS SELECT 37 * n AS time FROM generate_series(1, 30) n")
                connection.execute("GRANT SELECT ON lives TO ann")
            yield port
        finally:
            run("pg_ctl", "-D", "data", "-m", "immediate", "stop")


def administrator(port):
    return psycopg.connect(host="127.0.0.1", port=port, user="admin", dbname="postgres")


def refusal(account, port, query="SELECT * FROM lives", database="postgres"):
    with pytest.raises(lifelaw.InputError) as raised:
        lifelaw.analyze(f"postgresql+psycopg://{account}@127.0.0.1:{port}/{database}", query=query)
    return raised.value


def test_a_password_from_the_environment_needs_no_escapes(port, offline, monkeypatch):
    monkeypatch.setenv("DB_PASSWORD", PASSWORD)
    url = f"postgresql+psycopg://ann:${{DB_PASSWORD}}@127.0.0.1:{port}/postgres"
    offline.put("lifelaw.toml", f'[datasets.pumps]\nfiles = "{url}"\nquery = "SELECT * FROM lives"\n{QUICK}')
    assert offline.run()[1]["pumps"]["status"] == "reported"
    assert offline.holding(PASSWORD) == []


def test_a_wrong_password_name_or_query_is_not_tried_again(port):
    for error in (refusal("ann:wrong", port), refusal("admin", port, database="plant")):
        assert not isinstance(error, DatabaseUnavailable) and "refused to let us in" in str(error)
    error = refusal("admin", port, "SELECT timeout FROM lives")
    assert not isinstance(error, DatabaseUnavailable) and "не существует" in str(error)


def test_a_held_lock_and_a_server_that_is_down_are_tried_again(port):
    with administrator(port) as connection:
        connection.execute("LOCK TABLE lives")
        error = refusal("admin", port, database="postgres?options=-c%20lock_timeout%3D50")
    assert isinstance(error, DatabaseUnavailable) and "блокировк" in str(error)
    assert isinstance(refusal("admin", free_port()), DatabaseUnavailable)
