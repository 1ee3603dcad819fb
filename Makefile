# `make help` lists the targets.

PAPERS := green-hub risk-hub multimodal-hub hub-routing two-echelon
COLLECTIONS := $(PAPERS) comparison
HUBLAB := target/release/hublab

# Each profile and each kind of data has its own folder, so the default results stay as they are.
PROFILES := $(PROFILE) $(DATA)
OUT ?= results$(if $(PROFILE),-$(PROFILE))$(if $(DATA),-$(DATA))
RUN = $(HUBLAB) run $(addprefix --profile ,$(PROFILES)) $(if $(JOBS),--jobs $(JOBS))

# A Rust toolchain that scripts/set-up has just installed is not on the path yet.
export PATH := $(CURDIR)/target/python/bin:$(CURDIR)/target/release:$(PATH):$(HOME)/.cargo/bin

.PHONY: all help build test lint docs verify bench python check-install $(COLLECTIONS)
.NOTPARALLEL:

all: build ## run every paper's experiments and the comparison; PROFILE=full takes longer, DATA=public uses public networks
	$(RUN) $(wildcard $(COLLECTIONS:%=experiments/%/*.toml)) --out $(OUT)
	@$(HUBLAB) index $(OUT)

$(COLLECTIONS): build
	$(foreach file,$(wildcard experiments/$@/*.toml),$(RUN) $(file) --out $(OUT)/$(basename $(notdir $(file))) &&) true
	@$(HUBLAB) index $(OUT)

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-15s %s\n", $$1, $$2 }' Makefile
	@echo "make NAME            run one of: $(COLLECTIONS)"

build: ## install what the build lacks, and build
	@scripts/set-up
	cargo build --release --locked

test: ## run the tests; those that lack public data, the peers, Slurm, Chromium or LaTeX show as ignored
	@scripts/set-up
	@scripts/test

lint: python ## check the format and the lints of the Rust and Python code
	cargo fmt --check
	cargo clippy --release --locked --all-targets -- -D warnings
	target/python/bin/ruff check .
	target/python/bin/ruff format --check .
	target/python/bin/mypy --strict experiments

docs: build ## write the reference page and the JSON Schema again
	$(HUBLAB) list all --markdown > docs/reference.md
	$(HUBLAB) schema > docs/experiment.schema.json

verify: build ## run again from nothing, and report each deterministic value that differs from results/
	rm -rf results-verify
	$(MAKE) all OUT=results-verify PROFILE= DATA=
	$(HUBLAB) diff results results-verify --check
	@# An earlier `make` may have overwritten the committed values.
	@if [ -n "$$(git diff --name-only HEAD -- results 2>/dev/null)" ]; then \
		rm -rf target/committed && mkdir target/committed && git archive HEAD results | tar -x -C target/committed && \
		echo "Against the last commit:" && $(HUBLAB) diff target/committed/results results-verify --check; \
	fi

bench: build python ## measure the figures in docs/benchmarks.md beside the peers; needs the public data
	$(RUN) $(filter-out %/overhead.toml,$(wildcard experiments/benchmarks/*.toml)) --out results-benchmarks
	rm -rf results-benchmarks/overhead
	$(RUN) experiments/benchmarks/overhead.toml --out results-benchmarks/overhead --jobs 1
	@$(HUBLAB) index results-benchmarks

python: ## install the peers and the Python linters under target/
	python3 -m venv target/python
	target/python/bin/pip install --quiet ruff mypy -r experiments/benchmarks/peers/requirements.txt

check-install: ## install from a package and from git, and run the starter experiment with each
	scripts/check-install
