# The product has no cgo, so its binaries are static.
BUILD = CGO_ENABLED=0 go build -trimpath
PLATFORMS = linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64

.PHONY: build test lint bench dist $(PLATFORMS) wheel picture clean

build:
	$(BUILD) -o bin/ ./cmd/parley

test:
	go test ./...

lint:
	golangci-lint run ./...

# The tables of docs/peers.md and docs/performance.md, which lists the ARGS. The peers need a C compiler and NLopt.
bench: build
	$(BUILD) -o bin/ ./bench
	$(if $(filter -peers=false,$(ARGS)),,CGO_ENABLED=1 go build -trimpath -tags nlopt -o bin/bench-nlopt ./bench/nlopt \
		|| { echo 'The peers need NLopt (libnlopt-dev on Debian). ARGS=-peers=false leaves them out.' >&2; exit 1; })
	bin/bench $(ARGS)

dist: $(PLATFORMS)

$(PLATFORMS):
	GOOS=$(word 1,$(subst -, ,$@)) GOARCH=$(word 2,$(subst -, ,$@)) \
		$(BUILD) -ldflags='-s -w' -o dist/$@/ ./cmd/parley

# A Python wheel for each binary. PLATFORMS=linux-amd64 makes only that one.
wheel: dist
	python3 python/build_wheel.py $(addprefix dist/,$(PLATFORMS))

# The README's picture. Chromium has no sandbox for root.
picture: build
	bin/parley run arwhead --n 1200 --start random --report bin/arwhead.html
	chromium --headless $(if $(filter 0,$(shell id -u)),--no-sandbox) --disable-background-networking \
		--disable-component-update --host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=bin/chromium \
		--hide-scrollbars --window-size=1080,1270 --screenshot=docs/report.png bin/arwhead.html

clean:
	rm -rf bin dist
