#!/bin/sh
# Usage: bucket.sh TABLE FILE
# FILE holds a capacity, a drain and a loss. The soil is a bucket: rain fills it, what is
# over its capacity runs off at once, a share drains each day, and the loss evaporates.
# Prints the mean squared error of that flow against the one in TABLE.
set -eu

read -r capacity drain loss <"$2"
LC_ALL=C awk -F, -v capacity="$capacity" -v drain="$drain" -v loss="$loss" '
  NR > 1 {
    soil += $2
    flood = soil > capacity ? soil - capacity : 0
    seep = drain * (soil - flood)
    soil -= flood + seep + loss
    if (soil < 0) soil = 0
    sum += (flood + seep - $3) ^ 2
  }
  END { printf "%.17g\n", sum / (NR - 1) }
' "$1"
