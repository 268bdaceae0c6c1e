#!/bin/sh
# Usage: decay.sh MEASUREMENTS CELSIUS FILE
# FILE holds a rate, an activation energy and a dose. Prints, on one line, the
# model's concentration less the measured one, for each row of MEASUREMENTS.
set -eu

read -r rate energy dose <"$3"
LC_ALL=C awk -F, -v rate="$rate" -v energy="$energy" -v dose="$dose" -v celsius="$2" '
  BEGIN { k = rate * exp(energy / 0.008314462618 * (1 / 293.15 - 1 / (celsius + 273.15))) }
  NR > 1 { printf "%.17g ", dose * exp(-k * $1) - $2 }
  END { print "" }
' "$1"
