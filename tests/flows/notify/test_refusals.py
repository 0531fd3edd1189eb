"""Recipients that refuse: each is followed by itself, and none holds up another."""

import re
from datetime import timedelta

import pytest

from tests.flows.projects import ledger_of, lives, opening, subjects


@pytest.fixture
def project(offline, mail, webhook, monkeypatch):
    monkeypatch.setenv("PLANT_MAIL", mail.url + ",bob@example.org&cc=eve@example.org")
    monkeypatch.setenv("PLANT_CHAT", webhook.url)
    offline.put("data/raw/pumps/a.csv", lives())
    offline.configure('notify = ["${PLANT_MAIL}", "${PLANT_CHAT}"]', pumps="min_b10 = 5000")
    return offline


def time_passes(project, time):
    with ledger_of(project, "pumps") as ledger:
        for failed in (failed for notice in ledger.outbox for failed in notice.failed.values()):
            failed.first, failed.last = failed.first - time, failed.last - time


def test_a_refused_mailbox_is_named_with_the_reason_and_the_others_get_one_copy(project, mail):
    mail.unknown = {"bob@example.org"}
    assert [project.run()[1]["pumps"]["problems"] for _ in range(3)] == [["undelivered"]] * 3
    assert mail.recipients == ["ann@example.org", "eve@example.org"]
    assert "bo…@example.org: 1" in opening(project.index) and "550 5.1.1 … no such user" in opening(project.index)
    assert project.holding("bob@example.org") == project.holding("mx.example.org") == []
    mail.unknown = set()
    assert project.run()[1]["pumps"]["problems"] == [] and mail.recipients[2:] == ["bob@example.org"]


def test_a_message_that_is_too_large_goes_without_its_report_and_the_test_says_so(project, mail, lifelaw_command):
    mail.most_bytes = 20_000
    for _ in ("with a stand-in", "with the report"):
        status, _, err = lifelaw_command("notify", "--test")
        assert status == 1 and err.count("only without the report: the server answered 552") == 3
        assert project.run()[1]["pumps"]["problems"] == []
    letter = mail.received[3]
    assert "Alarm" in letter["Subject"] and not list(letter.iter_attachments())
    assert "is not attached" in letter.get_body(["plain"]).get_content()


def test_messages_that_are_refused_hold_up_no_later_one_and_can_be_dropped(project, webhook, lifelaw_command):
    webhook.status = lambda message: 200 if "All clear" in message["title"] else 413
    for least in (5000, 5) * 4:
        project.configure('notify = "${PLANT_CHAT}"', pumps=f"min_b10 = {least}")
        project.run()
    assert len(subjects(webhook)) == 4
    status, _, listed = lifelaw_command("notify")
    names = re.findall(r"(\w{6}) “Alarm.*HTTP 413", listed)
    assert (status, len(names)) == (1, 4)
    assert lifelaw_command("notify", "--drop", names[0])[0] == 0 and "${PLANT_CHAT}: 3" in opening(project.index)
    assert "No message named" in lifelaw_command.refusal("notify", "--drop", names[0])
    assert lifelaw_command("notify", "--drop", "all")[1].count("Dropped") == 3
    assert project.run()[1]["pumps"]["problems"] == []


def test_tries_grow_rarer_and_giving_up_is_told_to_the_others(project, mail, webhook, lifelaw_command):
    def tries_in(runs):
        webhook.tries = 0
        for _ in range(runs):
            project.run()
        return webhook.tries // 2  # with the report, and without

    webhook.status = lambda message: 503
    assert tries_in(6) == 4
    time_passes(project, timedelta(minutes=6))
    assert tries_in(2) == 1
    time_passes(project, timedelta(minutes=6))
    assert (tries_in(1), len(mail.received)) == (0, 3)
    time_passes(project, timedelta(days=3))
    assert tries_in(2) == 1 and "It was given up" in opening(project.index)
    assert [letter["Subject"] for letter in mail.received[3:]] == [
        "[lifelaw] pumps: Messages to ${PLANT_CHAT} were given up"
    ] * 3
    time_passes(project, timedelta(days=3))
    assert tries_in(1) == 0
    webhook.status = lambda message: 200
    assert lifelaw_command("notify")[0] == 0 and subjects(webhook) == ["Alarm: B10 ≥ 5000 is not met"]


@pytest.mark.parametrize("account", ["ann:${SECRET}@127.0.0.1:PORT?", "127.0.0.1:PORT?user=ann&pass=${SECRET}&"])
def test_a_mail_password_needs_no_escapes_and_a_wrong_one_is_named(
    offline, mail, monkeypatch, lifelaw_command, account
):
    url = f"mailto://{account.replace('PORT', str(mail.port))}from=lifelaw@example.org&to=ann@example.org"
    offline.configure(f'notify = "{url}"', pumps="")
    monkeypatch.setenv("SECRET", mail.password)
    assert lifelaw_command("notify", "--test")[0] == 0
    monkeypatch.setenv("SECRET", "wrong")
    assert "the server answered 535" in lifelaw_command("notify", "--test")[2]
