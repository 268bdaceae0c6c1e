#!/bin/sh
# Writes these samples with the first release's binary: sh write.sh PATH/TO/parley
# Each folder gets the result that was printed, unless its run was killed.
# The sample in library is that release's own testdata/state.
set -u
parley=$1
port=${2:-42871}

solve() {
  name=$1 && shift
  "$parley" solve "$@" --state "$name/state" --json -q >"$name/result.json"
}

# kill_after FOLDER COUNT PID... kills once the folder's journal holds that many evaluations.
kill_after() {
  folder=$1 count=$2 && shift 2
  while kill -0 "$1" && [ "$("$parley" export "$folder" 2>/dev/null | wc -l)" -le "$count" ]; do :; done
  kill -9 "$@"
  wait
}

killed() {
  name=$1 count=$2 && shift 2
  "$parley" solve "$@" --state "$name/state" --simulate latency=30ms -q &
  kill_after "$name/state" "$count" $!
}

apart() {
  name=$1 && shift
  "$parley" hub chain.yaml --listen "127.0.0.1:$port" --run r --state "$name/hub" --json -q "$@" >"$name/result.json" &
  hub=$!
  "$parley" agent chain.yaml --nats "127.0.0.1:$port" --run r --block a --state "$name/north" -q &
  north=$!
  "$parley" agent chain.yaml --nats "127.0.0.1:$port" --run r --block b,c --state "$name/south" -q &
  south=$!
}

for name in finished stopped target killed starts-finished starts-stopped cliff-stopped \
  paper-finished paper-stopped paper-resumed paper-killed apart-finished apart-stopped apart-killed; do
  rm -rf "$name" && mkdir "$name"
done

solve finished chain.yaml
solve stopped chain.yaml --max-rounds 5
solve target chain.yaml --target 2.6
killed killed 30 chain.yaml
solve starts-finished wells.yaml --starts 4
solve starts-stopped wells.yaml --starts 4 --max-rounds 30
solve cliff-stopped cliff.yaml --max-evals 70
solve paper-finished wells.yaml --method paper
solve paper-resumed wells.yaml --method paper --max-evals 15
solve paper-resumed wells.yaml --method paper --max-evals 30
solve paper-stopped wells.yaml --method paper --max-evals 30
killed paper-killed 30 wells.yaml --method paper
apart apart-finished && wait
apart apart-stopped --max-evals 14 && wait
apart apart-killed && kill_after apart-killed/south 20 "$hub" "$north" "$south"
rm apart-killed/result.json ./*/*/lock

# A killed run leaves a reserve of zeros after its records, of which a little is kept.
for journal in ./*killed/*/evaluations.journal; do truncate -s 16K "$journal"; done
