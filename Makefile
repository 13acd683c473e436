# The README and docs/ describe these targets.

PREFIX ?= /usr/local
TARGET := $(or $(CARGO_TARGET_DIR),target)
LCDHIL := $(TARGET)/release/lcdhil
PACKAGING := crates/lcdhil/packaging
NEED := $(PACKAGING)/need.sh

BUILD_PACKAGES := build-essential pkg-config libftdi1-dev libsigrok-dev
TEST_PACKAGES := sigrok-cli sigrok-firmware-fx2lafw libxml2-utils faketime python3-jsonschema chromedriver \
    python3-pymodbus python3-serial python3-serial-asyncio

.PHONY: build demo test test-hardware lint bench fuzz example install deb try-install

build:
	@$(NEED) $(BUILD_PACKAGES)
	cargo build --locked --release -p lcdhil --features hardware

demo:
	@$(NEED) build-essential
	cargo build --locked --profile demo -p lcdhil
	@$(TARGET)/demo/lcdhil run --bench virtual --serial DEMO

test:
	@$(NEED) $(BUILD_PACKAGES) $(TEST_PACKAGES)
	LCDHIL_TOOLS=1 cargo test --locked --workspace --features hardware --no-fail-fast

test-hardware:
	@$(NEED) $(BUILD_PACKAGES)
	LCDHIL_CONFIG="$$CONFIG" LCDHIL_BENCH="$$BENCH" \
	    cargo test --locked --workspace --features hardware --test cli physical -- --ignored

lint:
	@$(NEED) $(BUILD_PACKAGES)
	cargo fmt --all --check
	cargo check --locked --workspace
	cargo check --locked --workspace --features hardware
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --workspace --all-targets --features hardware -- -D warnings
	cargo clippy --locked --workspace --lib --bins --features hardware -- -D unused_crate_dependencies
	RUSTDOCFLAGS="-D warnings" \
	    cargo doc --locked --workspace --features hardware --no-deps --document-private-items

bench:
	@$(NEED) $(BUILD_PACKAGES) sigrok-cli time
	cargo build --locked --release -p lcdhil -p lcdhil-perf --features lcdhil/hardware
	@$(LCDHIL)-perf $(ONLY)

fuzz:
	LCDHIL_FUZZ_CASES=$(or $(CASES),20000) cargo test --locked -p lcdhil-waveform --test readers damage
	LCDHIL_FUZZ_CASES=$(or $(CASES),20000) cargo test --locked -p lcdhil-sim --test bench instruments::damage

example: build
	rm -rf reports/example
	$(LCDHIL) run --bench virtual --serial EXAMPLE --out reports/example

install: build
	@$(PACKAGING)/stage.sh "$(LCDHIL)" "$(DESTDIR)" "$(PREFIX)"

deb: build
	@$(NEED) dpkg-dev
	@$(PACKAGING)/deb.sh "$(LCDHIL)" "$(TARGET)/deb"

try-install: deb
	@$(PACKAGING)/try-install.sh "$(TARGET)"
