"""A worker: a task a line on standard input, and lines of progress and then an ending back."""

import json
import os
import sys
import traceback

from lifelaw.support.errors import InputError
from lifelaw_flows.service.processes import exit_with_parent


def main() -> None:
    exit_with_parent()
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def say(**said: object) -> None:
        answers.write(json.dumps(said).encode() + b"\n")
        answers.flush()

    from lifelaw_flows.app import work

    work.load_libraries()
    kinds = {kind.__name__: kind for kind in work.FUNCTIONS}
    for line in sys.stdin.buffer:
        name, _, fields = line.partition(b" ")
        task = kinds[name.decode()].model_validate_json(fields)
        try:
            answer = work.FUNCTIONS[type(task)](task, lambda stage, share: say(stage=stage, share=share))
            say(ending="done", answer=answer.model_dump(mode="json"))
        except InputError as error:
            say(ending="refused", reason=str(error))
        except MemoryError:
            say(ending="died")
        except Exception as error:
            traceback.print_exc()
            say(ending="failed", reason=f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
