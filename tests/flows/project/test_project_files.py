"""`lifelaw.toml` and `lifelaw init`."""

import pytest
from sqlalchemy import make_url

import lifelaw
from lifelaw_flows.project.config import load_project
from lifelaw_flows.project.sources import find_sources


def test_init_makes_a_project_that_can_be_analysed_and_replaces_nothing(lifelaw_command, tmp_path):
    assert lifelaw_command("init", "plant")[0] == 0
    project = load_project(tmp_path / "plant")
    sources = find_sources(project, project.plan("example"))
    assert lifelaw.analyze(sources, laws=["weibull"]).groups[0].selection.law == "weibull"
    assert "already exists" in lifelaw_command.refusal("init", "plant")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[datasets.a]\nfiles = "a.csv"\nschedual = "0 6 * * MON"', "'schedule'"),
        ('[datasets.a]\nfiles = "a.csv"\nmin_b1 = 5', "'min_b10'"),
        ('[dataset.a]\nfiles = "a.csv"', "'datasets'"),
        ('[datasets.a]\nfiles = "a.csv"\nschedule = "Mondays"', "not a cron line"),
        ('timezone = "Mars/Olympus"\n[datasets.a]\nfiles = "a.csv"', "Europe/Moscow"),
        ('[datasets.a]\nfiles = "a.csv"\nconfidence = 250', "confidence"),
        ('[datasets.a]\nfiles = "a.csv"\n[datasets."../A"]\nfiles = "b.csv"', "would share"),
        ('format = 2\n[datasets.a]\nfiles = "a.csv"', "format"),
        ("[datasets.a", "lifelaw.toml"),
        ("[datasets.a]\nby = 'model'", "datasets.a: files is missing"),
        ("[datasets]\na = 5", "[datasets.pumps]"),
        ('lang = "de"\n[datasets.a]\nfiles = "a.csv"', '"en" or "ru"'),
        ('[datasets.a]\nfiles = "a.csv"\nbackfill = 1.5', "backfill = 1.5 cannot be used. Give a whole number"),
        ('[datasets.a]\nfiles = "a.csv"\nkeep = 0', "1 or more"),
        ('[datasets.a]\nfiles = "a.csv"\nschedule = "0 6 1W * *"', "not a cron line"),
        ('[datasets.a]\nfiles = "a.csv"\nschedule = "0 6 30 2 *"', "never comes"),
        ('notify = ["ann@example.org"]\n[datasets.a]\nfiles = "a.csv"', "Apprise URL"),
        ('notify_on = ["alarms"]\n[datasets.a]\nfiles = "a.csv"', '"alarm", "problem" and "report"'),
        ('[datasets.a]\nfiles = "C:\\Users\\ann\\a.csv"', "line 2 has a backslash"),
        ('[datasets.a]\nfiles = "data\\raw\\new.csv"', "forward slashes"),
    ],
)
def test_a_bad_configuration_is_refused_with_its_remedy(lifelaw_command, write, text, said):
    assert said in lifelaw_command.refusal("run", write(text, "lifelaw.toml"))


def test_a_refusal_is_in_the_files_language_and_repeats_no_url(lifelaw_command, write):
    text = 'lang = "ru"\n[datasets.a]\nfiles = ["postgresql://ann:s3cret@127.0.0.1/plant", 5.5]'
    refusal = lifelaw_command.refusal("run", write(text, "lifelaw.toml"))
    assert "datasets.a" in refusal and "Укажите" in refusal and "s3cret" not in refusal


def test_a_data_set_adds_to_the_projects_addresses_and_overrides_the_rest(write):
    top = 'notify = "${ALL}"\nstale_after = 45\nkeep = 3\n[datasets.a]\nfiles = "a"\n[datasets.b]\nfiles = "b"\n'
    own = 'notify = ["${B}"]\nnotify-on = "report"\nstale_after = 0'
    a, b = load_project(write(top + own, "lifelaw.toml")).plans.values()
    assert (a.notify, a.notify_on, a.stale_after, a.keep) == (("${ALL}",), {"alarm", "problem"}, 45, 3)
    assert (b.notify, b.notify_on, b.stale_after, b.keep) == (("${ALL}", "${B}"), {"report"}, 0, 3)


def test_a_name_that_windows_reserves_is_avoided_unless_it_has_a_history(write, tmp_path):
    config = write('[datasets.aux]\nfiles = "a.csv"', "lifelaw.toml")
    assert load_project(config).plan("aux").folder == "aux_"
    (tmp_path / "reports" / "aux").mkdir(parents=True)
    assert load_project(config).plan("aux").folder == "aux"


def test_a_password_from_the_environment_needs_no_escapes(write, monkeypatch):
    monkeypatch.setenv("PASSWORD", "p@ss/w#rd:?")
    project = load_project(write('[datasets.a]\nfiles = "postgresql://ann:${PASSWORD}@127.0.0.1/db"', "lifelaw.toml"))
    url = make_url(*find_sources(project, project.plan("a")))
    assert (url.password, url.host, url.database) == ("p@ss/w#rd:?", "127.0.0.1", "db")
