# Uses uv from the PATH, or else installs a private copy under .tools/.
UV := $(shell command -v uv 2>/dev/null || echo .tools/bin/uv)
RUN := $(UV) run --locked

.PHONY: install demo test test-lowest lint validate mutation benchmark wheel schema reference

install: $(UV)
	$(UV) sync --locked

demo: $(UV)
	$(RUN) lifelaw run

# Reordered by their number of tests, the slowest files would come last and leave one core idle.
test: $(UV)
	$(RUN) pytest -q -n 2 --dist loadfile --no-loadscope-reorder

# Every declared dependency at its lower bound, on the oldest Python, in an environment of its own.
TESTS ?= tests
test-lowest: $(UV)
	$(UV) venv --clear --python 3.11 .venv-lowest
	$(UV) pip install --python .venv-lowest --resolution lowest-direct --editable '.[cluster]' --group dev
	.venv-lowest/bin/python -m pytest -q $(TESTS)

lint: $(UV)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) lint-imports

validate: $(UV)
	$(RUN) python -m studies

mutation: $(UV)
	$(RUN) --group mutation python -m studies.mutation

benchmark: $(UV)
	$(RUN) --group peers python -m benchmarks

wheel: $(UV)
	$(UV) build --wheel

.tools/bin/uv:
	python3 -m venv .tools
	.tools/bin/pip install --quiet uv

schema: $(UV)
	$(RUN) python -c "import json, lifelaw; print(json.dumps(lifelaw.Result.model_json_schema(), indent=1))" > docs/result.schema.json

reference: $(UV)
	$(RUN) python -X utf8 docs/reference.py > docs/reference.md
