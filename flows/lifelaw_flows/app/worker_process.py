"""A worker: a task a line on standard input, and lines of progress and then an ending back."""

import json
import sys
import traceback

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.service.processes import exit_with_parent, take_standard_output


def main() -> None:
    exit_with_parent()
    send_line = take_standard_output()

    def send(**message: object) -> None:
        send_line(json.dumps(message))

    # Only now, since a library may print as it is imported.
    from lifelaw_flows.app.workers.handlers import HANDLERS, load_libraries

    load_libraries()
    task_types = {task_type.__name__: task_type for task_type in HANDLERS}
    for line in sys.stdin.buffer:
        name, _, fields = line.partition(b" ")
        task = task_types[name.decode()].model_validate_json(fields)
        try:
            answer = HANDLERS[type(task)](task, lambda stage, share: send(stage=stage, share=share))
            send(ending="done", answer=answer.model_dump(mode="json"))
        except InputError as error:
            send(ending="refused", reason=Translator(task.lang).error(str(error)))
        except MemoryError:
            send(ending="died")
        except Exception as error:
            traceback.print_exc()
            send(ending="failed", reason=f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
