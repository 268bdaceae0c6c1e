package halt

// workPerLook takes some hundredths of a second, and is more than an ordinary round needs.
const workPerLook = 10_000_000
