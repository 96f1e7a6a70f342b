PREFIX ?= /usr/local
PROGRAMS = gopi.js helloworld.cjs timers.js
BIN = node_modules/.bin
INSTALLED = node_modules/.package-lock.json
SOURCES = $(shell find src modules native cmd scripts) package.json tsconfig.json
BUILT = build/built
PEERS = test/peers/node_modules/.package-lock.json
TEST_FILES = $(shell find test -name '*.test.ts' -not -path '*/node_modules/*' \
	-not -path 'test/kernel/*' -not -path 'test/package/*' -not -path 'test/peers/*' -not -path 'test/slow/*' | sort)
NODE_TEST = node --import tsx --test --test-reporter=spec
# With more room for new objects, the linters spend a fifth less time.
ROOMY_NODE = node --max-semi-space-size=128
# Installs the Debian packages that are missing, or says how to.
NEED = scripts/need-packages
ARM_COMPILERS = gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-arm-linux-gnueabihf libc6-dev-armhf-cross
# What "make deploy" ships: one or more of cmd/*.ts.
EXAMPLES = doorbell

.PHONY: all build run install dist deploy clean format api test lint lint-source test-unit test-sanitizers test-kernel test-slow test-package bench compiler

all: test
	@$(MAKE) --no-print-directory build

$(INSTALLED): package-lock.json
	npm ci --ignore-scripts
	@touch $@

# Other people's packages, which compile at install. Only the rig and the benchmarks use them.
$(PEERS): test/peers/package-lock.json
	@$(NEED) g++ python3 pkg-config libgpiod-dev libcairo2-dev libpango1.0-dev libjpeg-dev libgif-dev librsvg2-dev
	cd test/peers && npm_config_build_from_source=true npm ci --loglevel=error
	@touch $@

compiler:
	@test "$$(uname)" != Linux || command -v cc >/dev/null || { $(NEED) gcc libc6-dev && rm -f $(BUILT); }

# Building also runs tsc on the source.
$(BUILT): $(INSTALLED) $(SOURCES)
	node scripts/build.js
	@touch $@

build: $(BUILT)

run: build
	@echo 'To see the board in a browser, run one of these and open the address that it prints:'
	@echo '  node dist/bin/doorbell.js -sim -inspect.port=8080    # click GPIO17, and GPIO27 lights'
	@echo '  node dist/bin/dashboard.js -sim -inspect.port=8081   # touch its screen'
	@echo
	@if grep -qs 'Raspberry Pi' /proc/device-tree/model; then \
		echo 'A lamp on GPIO27 follows a button between GPIO17 and ground. Press CTRL+C to stop.'; \
		node dist/bin/doorbell.js -verbose; \
	else \
		echo 'This is not a Pi, so the doorbell is simulated: two presses pull GPIO17 low, and light the lamp on GPIO27.'; \
		node dist/bin/doorbell.js -sim -verbose -gpio.script='400ms 17=0 400ms 17=float 400ms 17=0 200ms 17=float 200ms stop'; \
	fi

install: build
	rm -rf "$(DESTDIR)$(PREFIX)/lib/gopi"
	mkdir -p "$(DESTDIR)$(PREFIX)/bin"
	node scripts/copy-package.js "$(DESTDIR)$(PREFIX)/lib/gopi"
	for file in $(PROGRAMS); do ln -sf "../lib/gopi/dist/bin/$$file" "$(DESTDIR)$(PREFIX)/bin/$${file%.*}"; done

dist: compiler
	@$(NEED) $(ARM_COMPILERS)
	@$(MAKE) --no-print-directory build
	node scripts/dist.js

# Some shells export HOST as this machine's own name, so only the command line counts.
deploy: build
	@test "$(origin HOST)" = "command line" || { echo 'Usage: make deploy HOST=USER@HOST [EXAMPLES=NAMES] [FLAGS=...]' >&2; exit 2; }
	for name in $(EXAMPLES); do node dist/bin/gopi.js deploy "$$HOST" -name "$$name" -entry "cmd/$$name.ts" $(FLAGS) || exit; done

clean:
	rm -rf build dist prebuilds gopi-*.tgz

format: $(INSTALLED)
	$(BIN)/prettier --write --log-level warn .

api: build
	node scripts/api-report.js --write

test: compiler
	@$(MAKE) --no-print-directory -j2 test-unit lint test-sanitizers

lint: lint-source build
	node scripts/api-report.js

# These need no build, so they can run beside it.
lint-source: $(INSTALLED)
	$(ROOMY_NODE) $(BIN)/eslint --max-warnings 0 .
	$(ROOMY_NODE) $(BIN)/prettier --check --log-level warn .

test-unit: build
	@$(NODE_TEST) --test-concurrency=2 $(TEST_FILES)

test-sanitizers: $(INSTALLED)
	node test/native/sanitize.js

test-kernel: compiler
	@$(NEED) gcc-aarch64-linux-gnu libc6-dev-arm64-cross systemd openssh-client openssh-server sudo
	@$(MAKE) --no-print-directory build $(PEERS)
	$(NODE_TEST) test/peers/*.test.ts
	node test/kernel/run.js $(ONLY)

test-slow: compiler
	@$(MAKE) --no-print-directory build
	$(NODE_TEST) --test-concurrency=2 test/slow/*.test.ts

test-package: compiler
	@$(NEED) $(ARM_COMPILERS) qemu-user libstdc++6-armhf-cross libatomic1-armhf-cross
	@$(MAKE) --no-print-directory build
	$(NODE_TEST) test/package/*.test.ts

bench: compiler
	@$(NEED) time
	@$(MAKE) --no-print-directory build $(PEERS)
	node test/bench/run.js $(ONLY)
