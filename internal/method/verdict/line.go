package verdict

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
)

// point is a place on a line, and the objective's rise from the centre. That is NaN where a block fails.
type point struct{ t, rise float64 }

// purpose is what a line must show.
type purpose uint8

const (
	// bracket wants values that rise on both sides, on a parabola that promises nothing.
	bracket purpose = iota
	// gauge wants only a slope, since constraints tie the variable to others.
	gauge
	// glance looks at a few places, and proves nothing.
	glance
)

// line is the search along one direction through the centre. The first side is that of negative t.
type line struct {
	purpose purpose
	// room is how far constraints let each side go. scale is the t that moves some variable
	// by its own size, farthest the t at which the search gives up, and finest the least that counts.
	room                    [2]float64
	scale, farthest, finest float64
	// margin is the rise that noise could explain.
	margin  float64
	points  []point
	pending []float64
	// rimWidth is the widest dip that may go unseen at a rim, however far out on the plateau the centre lies.
	rimWidth float64
}

// limits are the sizes of rise that steer every line.
type limits struct {
	// slight is the gain that refutes a claim, and signal the rise that a bracket aims at.
	slight, signal float64
}

// side is what one side of a line has shown. Its places are distances.
type side struct {
	// level is the farthest place before any rise. first is the nearest that rises, and second the next.
	level, first, second point
	risers               int
}

func sign(s int) float64 { return float64(2*s - 1) }

func (l *line) side(s int) (found side) {
	for _, p := range l.points {
		if p.t *= sign(s); p.t <= 0 || p.rise <= l.margin {
			continue
		}
		if found.risers++; found.first.t == 0 || p.t < found.first.t {
			found.first, p = p, found.first
		}
		if p.t > 0 && (found.second.t == 0 || p.t < found.second.t) {
			found.second = p
		}
	}
	for _, p := range l.points {
		if p.t *= sign(s); p.t > found.level.t && p.rise <= l.margin && (found.first.t == 0 || p.t < found.first.t) {
			found.level = p
		}
	}
	return found
}

// tread reports whether the side's values jump and then stay the same.
func (s side) tread() bool { return s.level.t > 0 && s.second.t > 0 && s.first.rise == s.second.rise }

func (l *line) lowest() (low point) {
	for _, p := range l.points {
		if p.rise < low.rise {
			low = p
		}
	}
	return low
}

func (l *line) refutes(lim limits) bool { return l.lowest().rise < -lim.slight-l.margin }

// window is the highest rise that still counts as near the centre.
func (l *line) window(lim limits) float64 { return widest * max(lim.signal, l.margin) }

// ask adds a place to the next round, unless it has been tried.
func (l *line) ask(s int, distance float64) {
	t := sign(s) * min(distance, l.room[s])
	if t != 0 && !slices.Contains(l.pending, t) && !slices.ContainsFunc(l.points, func(p point) bool { return p.t == t }) {
		l.pending = append(l.pending, t)
	}
}

// straddle asks for two places: one on each side or, next to a constraint, both on one.
func (l *line) straddle(distance float64) {
	for s := range 2 {
		if l.room[s] >= distance*inner || l.room[s] >= l.room[1-s] {
			l.ask(s, distance)
		} else {
			l.ask(1-s, min(distance, l.room[1-s])*inner)
		}
	}
}

// advance sets the places of the next round. The line is done if there are none.
func (l *line) advance(lim limits) {
	switch {
	case len(l.points) >= mostPoints:
	case l.purpose == gauge:
		l.regauge(lim)
	case l.refutes(lim):
		l.pursue()
	case l.purpose == bracket:
		l.seekRise(0, lim)
		l.seekRise(1, lim)
		if len(l.pending) == 0 {
			l.tryVertex(lim)
		}
	}
}

// pursue goes on from a point that refutes the claim, for as long as the values fall.
// That is how a variable in the wrong unit finds its own.
func (l *line) pursue() {
	low := l.lowest()
	if slices.ContainsFunc(l.points, func(p point) bool { return p.t/low.t > 1 }) {
		return
	}
	if distance := math.Abs(low.t); distance < l.farthest {
		l.ask(int(max(math.Copysign(1, low.t), 0)), pursuit*distance)
	}
}

// seekRise moves one side's spacing until its values rise above the noise, but not far above.
func (l *line) seekRise(s int, lim limits) {
	found := l.side(s)
	near := found.first.rise <= l.window(lim)
	switch {
	case found.first.t == 0 && found.level.t == 0:
		l.ask(s, l.side(1-s).reach())
	case found.first.t == 0:
		if found.level.t < l.farthest {
			l.ask(s, l.wider(found.level.t, lim))
		}
	case near:
	case found.level.t > 0: // a plateau's rim, with perhaps a dip before it
		if wide := found.first.t-found.level.t > min((rim-1)*found.level.t, max(l.rimWidth, l.finest)); wide && !found.tread() || found.risers == 1 && found.first.t-found.level.t > l.finest {
			l.ask(s, math.Sqrt(found.level.t*found.first.t))
		}
	case found.first.t > l.finest && found.risers < mostShrinks:
		l.ask(s, max(found.first.t*l.narrowing(found.first.rise, lim), l.finest))
	}
}

func (s side) reach() float64 { return max(s.first.t, s.level.t) }

// wider returns the next spacing. It strides where a variable is far below or far above
// its scale, and steps where a dip is likeliest.
func (l *line) wider(distance float64, lim limits) float64 {
	near := l.scale * nearScale
	switch {
	case distance < near && l.margin < lim.slight:
		return min(stride*distance, near)
	case distance < l.scale/nearScale:
		return step * distance
	default:
		return stride * distance
	}
}

func (l *line) narrowing(rise float64, lim limits) float64 {
	if math.IsNaN(rise) {
		return 1 / stride
	}
	return max(math.Sqrt(max(lim.signal, l.margin)/rise), 1/widest)
}

// pair returns the two places that show the line's shape best: one on each side if it can.
func (l *line) pair() (a, b point, found bool) {
	if l.purpose == gauge {
		points := slices.DeleteFunc(slices.Clone(l.points), func(p point) bool { return math.IsNaN(p.rise) })
		if len(points) < 2 {
			return a, b, false
		}
		return points[len(points)-2], points[len(points)-1], true
	}
	var near, spare []point
	for s := range 2 {
		found, count := l.side(s), 0
		for _, p := range [...]point{found.first, found.level, found.second} {
			if p.t == 0 || math.IsNaN(p.rise) {
				continue
			}
			if p.t *= sign(s); count == 0 {
				near = append(near, p)
			} else {
				spare = append(spare, p)
			}
			count++
		}
	}
	if near = append(near, spare...); len(near) < 2 {
		return a, b, false
	}
	return near[0], near[1], true
}

// parabola returns the slope and the curvature at the centre of the parabola through it and two points.
func parabola(a, b point) (slope, curvature float64) {
	curvature = 2 * (a.rise/a.t - b.rise/b.t) / (a.t - b.t)
	return a.rise/a.t - curvature*a.t/2, curvature
}

// tryVertex looks where the parabola promises a gain, if it does.
func (l *line) tryVertex(lim limits) {
	a, b, found := l.pair()
	if !found {
		return
	}
	slope, curvature := parabola(a, b)
	distance, s := math.Abs(slope/curvature), int(max(math.Copysign(1, -slope), 0))
	tried := l.side(s).level.t > distance*inner
	if curvature > 0 && slope*slope/curvature/2 > lim.slight+l.margin && !tried && l.room[s] > 0 && distance > l.finest {
		l.ask(s, distance)
		l.ask(1-s, distance)
	}
}

// regauge moves the spacing until the slope is clear of both noise and curvature.
func (l *line) regauge(lim limits) {
	last := math.Abs(l.points[len(l.points)-1].t)
	a, b, found := l.pair()
	if !found {
		if len(l.points) < mostShrinks {
			l.straddle(last / stride)
		}
		return
	}
	distance := max(math.Abs(a.t), math.Abs(b.t))
	_, curvature := parabola(a, b)
	bend, level := math.Abs(curvature)*distance*distance/2, max(math.Abs(a.rise), math.Abs(b.rise)) <= l.margin
	blurred := bend <= l.margin && l.margin*l.scale > leeway*lim.slight*distance
	switch {
	case bend > l.window(lim) && distance > l.finest && len(l.points) < 2*mostShrinks:
		l.straddle(distance * l.narrowing(bend, lim))
	case level && distance < l.farthest || blurred && distance < l.scale:
		l.straddle(min(stride, max(step, l.scale*nearScale/distance), step+distance/l.scale*step) * distance * step)
	}
}

// flat reports whether the line shows no change, over a good part of its scale, or all of it under noise.
func (l *line) flat(lim limits) bool {
	var reach float64
	for s := range 2 {
		if level := l.side(s).level; math.Abs(level.rise) <= l.margin {
			reach = max(reach, level.t)
		}
	}
	return l.purpose == bracket && (reach >= l.scale || reach >= l.scale*nearScale && l.margin <= lim.slight)
}

// endless reports whether one side falls, if only slightly, for as far as it was followed.
func (l *line) endless() bool {
	for s := range 2 {
		if found := l.side(s); found.first.t == 0 && found.level.t >= l.farthest && found.level.rise < -l.margin {
			return l.purpose == bracket
		}
	}
	return false
}

// abrupt reports whether a side jumps or fails, next to the centre.
func (l *line) abrupt(lim limits) bool {
	for s := range 2 {
		found := l.side(s)
		if found.level.t < l.scale*nearScale && found.second.t > 0 && !(found.first.rise <= l.window(lim)) && !(found.first.rise < found.second.rise/2) {
			return l.purpose == bracket
		}
	}
	return false
}

// grain returns the width of the stair that the centre lies on, or 0.
func (l *line) grain() float64 {
	if down, up := l.side(0), l.side(1); l.purpose == bracket && (down.tread() || up.tread()) {
		return down.first.t + up.first.t
	}
	return 0
}

// radius returns how far a step may go along the line, for a gain of about the given size.
func (l *line) radius(gain float64, lim limits) float64 {
	if l.purpose == bracket && l.refutes(lim) {
		return math.Abs(l.lowest().t)
	}
	radius := l.scale * nearScale
	if a, b, found := l.pair(); found && max(math.Abs(a.rise), math.Abs(b.rise)) > l.margin {
		_, curvature := parabola(a, b)
		radius = min(max(radius, math.Abs(a.t), math.Abs(b.t)), math.Sqrt(2*max(gain, lim.signal, l.margin)/math.Abs(curvature)))
	}
	if !(radius > l.finest) {
		return l.finest
	}
	return radius
}

func (l *line) code(c *codec.Codec) {
	codec.Integer(c, &l.purpose)
	c.Fixed(l.room[:])
	for _, size := range [...]*float64{&l.scale, &l.farthest, &l.finest, &l.margin, &l.rimWidth} {
		c.Float(size)
	}
	codec.Length(c, &l.points, 1)
	for k := range l.points {
		c.Float(&l.points[k].t)
		c.Float(&l.points[k].rise)
	}
	c.Floats(&l.pending)
}
