"""Messages, through a real mail server and a real webhook; and the secrets that must stay out of them."""

import sqlite3

import pytest
from sqlalchemy.engine import Engine
from sqlalchemy.exc import OperationalError

from lifelaw import InputError
from lifelaw.ingest.formats.database import DatabaseUnavailable, query_pieces, without_secrets
from lifelaw.support.translation import Translator
from lifelaw_flows.notify.channels import Address
from lifelaw_flows.storage.ledger import Notice
from tests.flows.projects import fleet, free_port, lives, opening, subjects

ALARM = "min_b10 = 5000"


@pytest.fixture
def project(offline, mail, webhook, monkeypatch):
    monkeypatch.setenv("PLANT_MAIL", mail.url)
    monkeypatch.setenv("PLANT_CHAT", webhook.url + "/t0ken")
    offline.put("data/raw/pumps/a.csv", lives())
    offline.configure('notify = ["${PLANT_MAIL}", "${PLANT_CHAT}"]', pumps=ALARM)
    return offline


def test_an_alarm_is_sent_once_with_its_first_screen_and_its_report(project, mail, webhook):
    report = project.run()[1]["pumps"]["report"]
    project.run()
    project.run("--force")
    (letter,), (post,) = mail.received, webhook.received
    for text in (letter.get_body(["plain"]).get_content(), post["message"]):
        assert text.index("is not met") < text.index("B10 life") and report in text
    (attached,) = letter.iter_attachments()
    assert attached.get_payload(decode=True) == (project.runs("pumps")[0] / "report.html").read_bytes()
    assert project.holding("t0ken") == project.holding("ann@example.org") == []


def test_a_calm_report_is_sent_only_if_asked_for(project, mail):
    project.configure('notify = "${PLANT_MAIL}"', pumps="")
    project.run()
    assert mail.received == []
    project.configure('notify = "${PLANT_MAIL}"', pumps='notify_on = ["report"]\nseed = 1')
    project.run()
    project.run()
    assert [message["Subject"] for message in mail.received] == ["[lifelaw] pumps: New report"]


def test_a_dead_mail_server_loses_nothing_and_the_other_address_gets_no_copy(project, mail, webhook, lifelaw_command):
    mail.stop()
    status, found = project.run()
    assert (status, found["pumps"]["problems"]) == (0, ["undelivered"])
    assert "waiting for ${PLANT_MAIL}: 1" in opening(project.index)
    assert lifelaw_command("notify")[0] == 1
    mail.start()
    assert project.run()[1]["pumps"]["problems"] == [] and "undelivered" not in project.index
    assert lifelaw_command("notify")[0] == 0
    assert (len(mail.received), len(webhook.received)) == (1, 1)


def test_an_address_that_is_mended_gets_what_it_missed(project, mail):
    project.configure(f'notify = "mailto://ann:s3cret@127.0.0.1:{free_port()}?to=a@example.org"', pumps=ALARM)
    project.run()
    assert project.holding("s3cret") == [project.root / "lifelaw.toml"]
    project.configure('notify = "${PLANT_MAIL}"', pumps=ALARM)
    assert project.run()[1]["pumps"]["problems"] == [] and len(mail.received) == 1


def test_a_variable_that_is_not_set_is_a_problem_before_any_alarm(project, monkeypatch, lifelaw_command):
    monkeypatch.delenv("PLANT_MAIL")
    project.configure('notify = "${PLANT_MAIL}"', pumps="")
    assert project.run()[1]["pumps"]["problems"] == ["undelivered"]
    assert "PLANT_MAIL is not set" in opening(project.index)
    assert "PLANT_MAIL is not set" in lifelaw_command.refusal("notify", "--test")


def test_a_mistyped_mailbox_in_a_list_is_a_problem_and_gets_what_it_missed(project, mail, monkeypatch):
    monkeypatch.setenv("PLANT_MAIL", mail.url + ",bob.example.org")
    assert project.run()[1]["pumps"]["problems"] == ["undelivered"]
    assert "a mailbox that cannot be read" in opening(project.index) and mail.recipients == ["ann@example.org"]
    monkeypatch.setenv("PLANT_MAIL", mail.url + ",Bob <bob@example.org>")
    assert project.run()[1]["pumps"]["problems"] == []
    assert mail.recipients == ["ann@example.org", "bob@example.org"]


def test_a_failure_is_sent_once_and_again_if_it_comes_back(project, webhook):
    project.configure('notify = "${PLANT_CHAT}"', pumps="")
    for text in ("time\n5\n-7\n", "time\n5\n-7\n", lives(), "time\n5\n-7\n"):
        project.put("data/raw/pumps/a.csv", text)
        project.run()
    assert ["row 3" in message["message"] for message in webhook.received] == [True, False, True]
    assert subjects(webhook) == ["The last run failed", "All clear (was: The last run failed)", "The last run failed"]
    assert "row 3" in opening(project.latest("pumps"))


def test_the_addresses_can_be_tried(project, mail, webhook, lifelaw_command):
    assert lifelaw_command("notify", "--test")[0] == 0
    assert (len(mail.received), len(webhook.received)) == (1, 1)
    mail.stop()
    status, out, err = lifelaw_command("notify", "--test")
    assert (status, "PLANT_CHAT" in out, "PLANT_MAIL" in err, "127.0.0.1" in out + err) == (1, True, True, False)


def test_users_text_adds_no_header_and_no_markup(project, mail, monkeypatch):
    monkeypatch.setenv("PLANT_MAIL", mail.url + "&format=html")
    project.put("data/raw/pumps/a.csv", fleet().replace("B,", "<a href=x>B</a>,"))
    table = '[datasets."pumps\\r\\nBcc: eve@example.org"]\nfiles = "data/raw/pumps/*"\nby = "model"\nlaws = ["weibull"]'
    project.put("lifelaw.toml", f'notify = "${{PLANT_MAIL}}"\n{table}\nresamples = 99\nsettle = 0\n{ALARM}')
    project.run()
    (letter,) = mail.received
    assert (letter["Bcc"], mail.recipients) == (None, ["ann@example.org"])
    html = letter.get_body(["html"]).get_content()
    assert "&lt;a" in html and "<a" not in html


def test_a_chat_gets_no_mention_or_link_and_no_more_than_it_takes(webhook):
    notice = Notice(topic="alarm", title="pumps", body="``` @channel [here](x) <!here> " * 1000)
    (chat,) = Address(f"mmost://127.0.0.1:{webhook.server_port}/token", 1).recipients(Translator("en"))
    assert chat.send(notice, Translator("en"), link="the end").refusal is None
    (text,) = (message["text"] for message in webhook.received)
    assert not any(markup in text for markup in ("@channel", "](", "<!"))
    assert text.count("```") == 2 and text.endswith("the end") and len(text) <= 4000


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("postgresql://ann:s3cret@127.0.0.1:5432/plant?sslmode=require", "postgresql:plant"),
        ("postgresql://ann:s3/c?r@t@127.0.0.1/plant", "postgresql:plant"),
        ("postgresql://127.0.0.1/plant?user=ann&password=s3@c/ret", "postgresql:plant"),
        ("sqlite:///C:\\Users\\ann\\plant.db", "sqlite:plant.db"),
    ],
)
def test_a_database_is_named_by_its_kind_and_its_name_alone(url, shown):
    assert without_secrets(url) == shown


@pytest.mark.parametrize(
    ("said", "is_passing"),
    [
        ('connection to server at "localhost" (127.0.0.1), port 5432 failed: Connection refused', True),
        ('connection to server at "localhost" failed: FATAL: password authentication failed for user "ann"', False),
    ],
)
def test_a_failed_connection_shows_no_host_and_no_account(tmp_path, monkeypatch, said, is_passing):
    def connect(engine):
        raise OperationalError(None, None, Exception(said))

    sqlite3.connect(tmp_path / "plant.db").close()
    monkeypatch.setattr(Engine, "connect", connect)
    with pytest.raises(InputError) as raised:
        next(query_pieces(f"sqlite:///{tmp_path}/plant.db", "plant", "SELECT 1"))
    assert isinstance(raised.value, DatabaseUnavailable) == is_passing
    assert not any(part in str(raised.value) for part in ("localhost", "127.0.0.1", '"ann"'))
