# Uses uv from the PATH, or else installs a private copy under .tools/.
UV := $(shell command -v uv 2>/dev/null || echo .tools/bin/uv)
RUN := $(UV) run --locked

.PHONY: install demo test lint validate benchmark wheel schema

install: $(UV)
	$(UV) sync --locked

demo: $(UV)
	$(RUN) lifelaw run

test: $(UV)
	$(RUN) pytest -q -n 2 --dist loadfile

lint: $(UV)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) lint-imports

validate: $(UV)
	$(RUN) python -m studies

benchmark: $(UV)
	$(RUN) --group peers python -m benchmarks

wheel: $(UV)
	$(UV) build --wheel

.tools/bin/uv:
	python3 -m venv .tools
	.tools/bin/pip install --quiet uv

schema: $(UV)
	$(RUN) python -c "import json, lifelaw; print(json.dumps(lifelaw.Result.model_json_schema(), indent=1))" > docs/result.schema.json
