package verdict

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// confineAxes limits each variable's line by the rows and the walls. One that a row
// leaves no room for a bracket is tied to the row's other variables, and is only gauged.
func (j *Judge) confineAxes(claim Claim) {
	rooms := make([][2]float64, len(j.axes))
	for e := range rooms {
		rooms[e] = j.axes[e].room
	}
	for r := range j.region.Rows {
		row := &j.region.Rows[r]
		sum := region.Activity(row, j.centre)
		for k, e := range row.Entries {
			confine(&rooms[e], row.Coefficients[k], row.Upper-sum)
			confine(&rooms[e], -row.Coefficients[k], sum-row.Lower)
		}
	}
	for e, room := range rooms {
		l := &j.axes[e]
		for s := range room {
			if room[s] < min(l.room[s], claim.Widths[e]) {
				l.purpose = gauge
			}
		}
		if l.purpose == bracket {
			l.room = room
		}
	}
	for i, walls := range claim.Walls {
		for _, wall := range walls {
			for k, e := range j.region.Blocks[i].Entries {
				if wall.Gap < math.Abs(wall.Normal[k])*claim.Widths[e] {
					confine(&j.axes[e].room, wall.Normal[k], 0)
				}
			}
		}
	}
}

// confine limits a line's room by the constraint rate·t ≤ slack.
func confine(room *[2]float64, rate, slack float64) {
	if s := int(max(math.Copysign(1, rate), 0)); rate != 0 {
		room[s] = min(room[s], max(slack, 0)/math.Abs(rate))
	}
}

// room returns how far bounds, rows and walls let a direction go either way.
func (j *Judge) room(direction []float64, walls [][]model.Surface) [2]float64 {
	room := [2]float64{math.Inf(1), math.Inf(1)}
	for e, d := range direction {
		confine(&room, d, j.region.Upper[e]-j.centre[e])
		confine(&room, -d, j.centre[e]-j.region.Lower[e])
	}
	for r := range j.region.Rows {
		row := &j.region.Rows[r]
		var size float64
		for k, e := range row.Entries {
			size += math.Abs(row.Coefficients[k] * direction[e])
		}
		if rate, sum := region.Activity(row, direction), region.Activity(row, j.centre); math.Abs(rate) > alongRow*size {
			confine(&room, rate, row.Upper-sum)
			confine(&room, -rate, sum-row.Lower)
		}
	}
	for i := range walls {
		for _, wall := range walls[i] {
			confine(&room, floats.Dot(wall.Normal, j.region.Blocks[i].Gather(nil, direction)), wall.Gap)
		}
	}
	return room
}
