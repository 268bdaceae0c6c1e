#!/bin/sh
# Usage: two.sh FILE
# The second discipline. FILE holds z[0], z[1] and y1.
LC_ALL=C awk '{ printf "%.17g\n", sqrt($3) + $1 + $2 }' "$1"
