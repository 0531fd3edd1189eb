"""What became of one data set in a run, as the terminal and `--json` give it."""

from dataclasses import dataclass

from lifelaw.support.translation import Translator
from lifelaw_flows.health.dataset_state import DatasetState
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage.run_ending import RunEnding
from lifelaw_flows.storage.store import Store


@dataclass(frozen=True)
class RunSummary:
    """How a data set's run has ended, and the state that it has left the data set in."""

    project: Project
    plan: Plan
    ending: RunEnding
    state: DatasetState

    @property
    def exit_status(self) -> int:
        if self.ending.status != "failed":
            return 0
        return 2 if self.ending.cause == "input" else 1

    @property
    def problems(self) -> list[ReportingProblem]:
        """The problems other than the failure of the run itself."""
        return [problem for problem in self.state.problems if problem.kind not in ("failed", "disk_full")]

    def to_dict(self) -> dict[str, object]:
        store, runs = Store(self.project, self.plan), self.state.runs
        has_report = bool(runs) and self.ending.status != "failed"
        return {
            "dataset": self.plan.name,
            "status": self.ending.status,
            "report": str(store.report(runs[-1].run)) if has_report else None,
            "latest": str(store.latest) if runs else None,
            "alarm": has_report and bool(self.state.alarms),
            "problems": [problem.kind for problem in self.problems],
            "text": self.ending.text,
            "exit_status": self.exit_status,
        }

    def in_one_line(self, words: Translator) -> str:
        """The problems, and then the run's status, for the log of `lifelaw serve`."""
        parts = [problem.headline(words) for problem in self.problems]
        if self.ending.status == "failed":
            reason = self.ending.text.partition("\n")[0]
            parts.append(f"{words('project.status.failed')}: {reason}")
        else:
            parts.append(words(f"project.status.{self.ending.status}"))
            parts.append(words("project.status.alarm" if self.state.alarms else "project.status.calm"))
        return f"{self.plan.name}: {'; '.join(parts)}".replace("\u00a0", " ")
