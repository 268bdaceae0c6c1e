#!/bin/sh
# Usage: one.sh FILE
# The first discipline. FILE holds z[0], z[1], x and y2.
LC_ALL=C awk '{ printf "%.17g\n", $1 * $1 + $2 + $3 - 0.2 * $4 }' "$1"
