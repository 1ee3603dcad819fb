# `make help` lists the targets.

PAPERS := green-hub risk-hub multimodal-hub hub-routing two-echelon
COLLECTIONS := $(PAPERS) comparison
HUBLAB := target/release/hublab

# Each profile and each kind of data has its own folder, so the default results stay as they are.
PROFILES := $(PROFILE) $(DATA)
OUT ?= results$(if $(PROFILE),-$(PROFILE))$(if $(DATA),-$(DATA))
PUBLISHED := results/published
# The long comparison is published by itself, and no default run repeats it.
LONG := comparison-full
FILES = $(filter-out %/$(LONG).toml,$(wildcard $(1:%=experiments/%/*.toml)))
TUNING := $(patsubst %,experiments/benchmarks/%.toml,fronts preset-tuning search-tuning tuners)
RUN = $(HUBLAB) run --quiet $(addprefix --profile ,$(PROFILES)) $(if $(JOBS),--jobs $(JOBS))
# Only the default profile and data have published values.
CONCLUDE = $(HUBLAB) index $(OUT) --without $(PUBLISHED) >/dev/null && echo && \
	$(if $(strip $(PROFILES)),,$(HUBLAB) diff --summary --skip $(LONG) $(PUBLISHED) $(OUT) &&) echo "Open $(OUT)/index.html"
# Of each result folder that $(1) matches, the repository keeps the tables and charts.
STRIP = rm -rf $(addprefix $(1)/,store solutions report.html traces.csv tables/*.tex charts/*.tex charts/*.txt)
REINDEX = $(HUBLAB) index $(PUBLISHED) >/dev/null && rm $(PUBLISHED)/index.html $(PUBLISHED)/pages/*/index.html && echo "Rewrote $(PUBLISHED)."

# A Rust toolchain that scripts/set-up has just installed is not on the path yet.
export PATH := $(CURDIR)/target/python/bin:$(CURDIR)/target/release:$(PATH):$(HOME)/.cargo/bin

.PHONY: all publish publish-comparison help build test lint docs verify bench bench-tuning python wheel check-install $(COLLECTIONS)
.NOTPARALLEL:

all: build ## run every paper's experiments and the comparison; PROFILE=full takes longer, DATA=public uses public networks
	@$(RUN) $(call FILES,$(COLLECTIONS)) --out $(OUT)
	@$(CONCLUDE)

$(COLLECTIONS): build
	@$(foreach file,$(call FILES,$@),$(RUN) $(file) --out $(OUT)/$(basename $(notdir $(file))) &&) true
	@$(CONCLUDE)

publish: build ## run everything from nothing, and make that the committed copy in results/published/
	@rm -rf results-publish
	@$(MAKE) --no-print-directory all OUT=results-publish PROFILE= DATA=
	@$(HUBLAB) verify results-publish
	@$(call STRIP,results-publish/*)
	@$(if $(wildcard $(PUBLISHED)/$(LONG)),cp -r $(PUBLISHED)/$(LONG) results-publish/)
	@rm -rf $(PUBLISHED) && mv results-publish $(PUBLISHED)
	@$(REINDEX)

publish-comparison: build ## run the full comparison, which needs the public data, and make that the committed copy
	@$(RUN) experiments/comparison/$(LONG).toml --out results-comparison/$(LONG)
	@$(HUBLAB) verify results-comparison/$(LONG)
	@rm -rf $(PUBLISHED)/$(LONG) && cp -r results-comparison/$(LONG) $(PUBLISHED)/
	@$(call STRIP,$(PUBLISHED)/$(LONG))
	@$(REINDEX)

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-18s %s\n", $$1, $$2 }' Makefile
	@echo "make NAME               run one of: $(COLLECTIONS)"

build: ## install what the build lacks, and build
	@scripts/set-up
	@cargo build --release --locked

test: ## run the tests; those that lack public data, the peers, Slurm, Chromium, LaTeX or real solvers show as ignored
	@scripts/set-up
	@scripts/test

lint: python ## check the format and the lints of the Rust and Python code
	cargo fmt --all --check
	cargo clippy --release --locked --workspace --all-targets -- -D warnings
	target/python/bin/ruff check .
	target/python/bin/ruff format --check .
	target/python/bin/mypy --strict experiments python/hublab

docs: build ## write the reference page and the JSON Schema again
	$(HUBLAB) list all --markdown > docs/reference.md
	$(HUBLAB) schema > docs/experiment.schema.json

verify: build ## run again from nothing, and fail if a published value differs that does not depend on the clock
	@rm -rf results-verify
	@$(MAKE) --no-print-directory all OUT=results-verify PROFILE= DATA=
	@$(HUBLAB) verify results-verify
	@$(HUBLAB) diff $(PUBLISHED) results-verify --skip $(LONG) --check > results-verify/changes.txt || { cat results-verify/changes.txt; exit 1; }

bench: build python ## measure the figures in docs/benchmarks.md beside the peers; needs the public data
	$(RUN) $(filter-out %/commands.toml %/cab-and-ap.toml $(TUNING),$(wildcard experiments/benchmarks/*.toml)) --out results-benchmarks
	rm -rf results-benchmarks/commands
	PYTHONPATH=$(CURDIR)/python $(RUN) experiments/benchmarks/commands.toml --out results-benchmarks/commands --jobs 1
	@$(HUBLAB) index results-benchmarks

bench-tuning: build python ## measure the tuning figures there; also needs irace, CBC, CaDiCaL and MiniSat
	$(RUN) $(TUNING) --out results-benchmarks

python: ## install the peers and the Python linters under target/
	python3 -m venv target/python
	target/python/bin/pip install --quiet ruff mypy -r experiments/benchmarks/peers/requirements.txt

wheel: ## build the Python package, which carries the binary, into target/wheels/
	@scripts/set-up
	@scripts/wheel

check-install: ## install from a package, from git and with pip, and try each copy
	scripts/check-install
