"""A project and its data sets, as `lifelaw.toml` describes them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from lifelaw.analysis.run import checked
from lifelaw.options import Options
from lifelaw.options.maintenance import MaintenanceOptions
from lifelaw.support.errors import InputError, suggest
from lifelaw.support.storage import plain_name, safe_name, write_file
from lifelaw.support.translation import Translator
from lifelaw_flows.project.config_file import ProjectFile, Topic, read_project_file, refusal


@dataclass(frozen=True)
class Plan:
    """What to do with one data set. `settle` and `timeout` are in seconds; `stale_after` and `remind_after` in days.

    `files`, `notify` and `heartbeat` are as written: `${NAME}` in them is filled in only where they are used.
    """

    name: str
    folder: str
    files: tuple[str, ...]
    options: Options
    schedule: str | None
    timezone: str
    backfill: int
    settle: float
    timeout: float
    stale_after: int | None
    keep: int | None
    notify: tuple[str, ...]
    notify_on: frozenset[Topic]
    remind_after: float
    heartbeat: str | None

    @property
    def zoned_schedule(self) -> str | None:
        return f"{self.schedule} ({self.timezone})" if self.schedule else None


@dataclass(frozen=True)
class Project:
    """A checked `lifelaw.toml`. `lang_override` is the language given on the command line, if one was.

    `plans` are the data sets in use. Those that are `retired` keep their reports, and are not run.
    """

    config: Path
    lang: str
    lang_override: str | None
    scheduler: str | None
    public_url: str | None
    remind_after: float
    plans: Mapping[str, Plan]
    retired: Mapping[str, Plan]

    @property
    def root(self) -> Path:
        return self.config.parent

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def state_folder(self) -> Path:
        """The folder of locks, unsent messages, the server's database and its password. No report needs any of it."""
        return state_folder(self.root)

    @property
    def serving_note(self) -> Path:
        """The file that holds the port of Prefect's server for as long as `lifelaw serve` runs one."""
        return self.state_folder / "serving"

    @property
    def service_notes(self) -> Path:
        """The folder of the ledger for the problems that stop all reports."""
        return self.state_folder / "service.notes"

    def plan(self, name: str) -> Plan:
        if name in self.retired:
            raise InputError(Translator(self.lang)("project.config.retired", name=name, config=self.config.name))
        if name not in self.plans:
            raise InputError(f"{self.config.name} has no data set '{name}'. {suggest(name, self.plans)}")
        return self.plans[name]


def state_folder(root: Path) -> Path:
    folder = root / ".lifelaw"
    # Windows ignores the modes of files and chmod, but honours this one, and the files inherit it.
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def hide_state_from_git(root: Path) -> None:
    """Keeps the state folder, which holds the password, out of version control."""
    write_file(state_folder(root) / ".gitignore", b"*\n")


def load_project(config: Path, lang: str | None = None) -> Project:
    """The project of a `lifelaw.toml` or of its folder. `lang` overrides every language in the file."""
    if config.is_dir():
        config = config / "lifelaw.toml"
    if not config.exists():
        raise InputError(f"{config}: no such file. Give the path of a lifelaw.toml, or make one with: lifelaw init")
    content = read_project_file(config, lang)
    words = Translator(lang or content.lang)
    plans = {name: _plan(config, content, name, lang) for name in content.datasets}
    if not plans:
        raise refusal(config, None, words("project.config.no_dataset"))
    _refuse_shared_folders(config, plans.values(), words)
    return Project(
        config=config.absolute(),
        lang=words.lang,
        lang_override=lang,
        scheduler=content.scheduler,
        public_url=content.public_url,
        remind_after=content.remind_after,
        plans={name: plan for name, plan in plans.items() if not content.datasets[name].retired},
        retired={name: plan for name, plan in plans.items() if content.datasets[name].retired},
    )


def _refuse_shared_folders(config: Path, plans: Iterable[Plan], words: Translator) -> None:
    """Refuses a data set whose folder under `reports/` is another's in any letter case, or is the index's name."""
    owners = {"index.html": "index.html"}
    for plan in plans:
        owner = owners.setdefault(plan.folder.casefold(), plan.name)
        if owner != plan.name or plan.folder == "index.html":
            clash = words("project.config.same_folder", name=plan.name, other=owner, folder=plan.folder)
            raise refusal(config, None, clash)


def _plan(config: Path, content: ProjectFile, name: str, lang: str | None) -> Plan:
    """One data set's plan, with the project's keys wherever it sets none of its own."""
    table = content.datasets[name]
    given = {"forecast": True, "lang": content.lang, **(table.model_extra or {})}
    if lang:
        given["lang"] = lang
    try:
        options = checked(Options.parse(given))
    except InputError as error:
        raise refusal(config, name, Translator(lang or content.lang).error(str(error))) from None
    if (of_plans := list(options.given(MaintenanceOptions))) and not options.maintenance:
        raise refusal(config, name, Translator(options.lang)("maintenance.needs_key", key=of_plans[0]))
    options = options.extended(
        {name: str(config.absolute().parent / path) for name, path in options.side_files.items()}
    )
    own_keys = table.model_fields_set
    return Plan(
        name=name,
        folder=_folder(config, name),
        files=tuple(table.files),
        options=options,
        schedule=table.schedule,
        timezone=table.timezone or content.timezone or "UTC",
        backfill=table.backfill,
        settle=table.settle,
        timeout=table.timeout if "timeout" in own_keys else content.timeout,
        stale_after=table.stale_after if "stale_after" in own_keys else content.stale_after,
        keep=table.keep or content.keep,
        notify=tuple(dict.fromkeys([*content.notify, *table.notify])),
        notify_on=frozenset(table.notify_on if "notify_on" in own_keys else content.notify_on),
        remind_after=table.remind_after if "remind_after" in own_keys else content.remind_after,
        heartbeat=table.heartbeat or content.heartbeat,
    )


def _folder(config: Path, name: str) -> str:
    """The name of the data set's folders under `reports/` and `data/processed/`."""
    # A history that is already kept under a name that Windows reserves, such as aux, stays where it is.
    if (config.parent / "reports" / plain_name(name)).is_dir():
        return plain_name(name)
    return safe_name(name)
