"""What became of one data set, as the terminal and `--json` tell it."""

from dataclasses import dataclass

from lifelaw.support.translation import Translator
from lifelaw_flows.health.dataset_state import Standing
from lifelaw_flows.health.problems import Problem
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.storage.run_status import Attempt
from lifelaw_flows.storage.store import Store


@dataclass(frozen=True)
class Outcome:
    project: Project
    plan: Plan
    attempt: Attempt
    standing: Standing

    @property
    def exit_status(self) -> int:
        if self.attempt.status != "failed":
            return 0
        return 2 if self.attempt.cause == "input" else 1

    @property
    def problems(self) -> list[Problem]:
        """Besides the failure of the run itself."""
        return [problem for problem in self.standing.problems if problem.kind not in ("failed", "disk_full")]

    def to_dict(self) -> dict[str, object]:
        store, runs = Store(self.project, self.plan), self.standing.runs
        has_report = bool(runs) and self.attempt.status != "failed"
        return {
            "dataset": self.plan.name,
            "status": self.attempt.status,
            "report": str(store.report(runs[-1].run)) if has_report else None,
            "latest": str(store.latest) if runs else None,
            "alarm": has_report and bool(self.standing.alarms),
            "problems": [problem.kind for problem in self.problems],
            "text": self.attempt.text,
            "exit_status": self.exit_status,
        }

    def in_one_line(self, words: Translator) -> str:
        """Problems first."""
        parts = [problem.headline(words) for problem in self.problems]
        if self.attempt.status == "failed":
            reason = self.attempt.text.partition("\n")[0]
            parts.append(f"{words('project.status.failed')}: {reason}")
        else:
            parts.append(words(f"project.status.{self.attempt.status}"))
            parts.append(words("project.status.alarm" if self.standing.alarms else "project.status.calm"))
        return f"{self.plan.name}: {'; '.join(parts)}".replace("\u00a0", " ")
