package report

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Table is a grid of cells. A column of numbers is aligned to the right.
type Table struct {
	Title  string
	Header []string
	Rows   [][]Cell
	Note   string // small print under the table
}

// Cell is one entry of a table.
type Cell struct {
	Text    string
	Status  Status // marks the cell with a sign and a colour
	Command bool   // Text is a command line to copy
}

// Cells returns a row of plain text.
func Cells(texts ...string) []Cell {
	row := make([]Cell, len(texts))
	for i, text := range texts {
		row[i].Text = text
	}
	return row
}

// Outcome returns a cell that says "pass" or "fail".
func Outcome(pass bool) Cell {
	status := StatusOf(pass)
	return Cell{Text: string(status), Status: status}
}

// missing stands where there is no number.
const missing = "–"

// Number formats a value with a true minus sign and never as −0. NaN and infinity give a dash.
func Number(value float64, decimals int) string {
	if !finite(value) {
		return missing
	}
	digits := strconv.FormatFloat(math.Abs(value), 'f', decimals, 64)
	if value < 0 && !isZero(digits) {
		return "−" + digits
	}
	return digits
}

// Signed is Number with a plus sign on positive values, as errors and changes are written.
func Signed(value float64, decimals int) string {
	text := Number(value, decimals)
	if value > 0 && finite(value) && !isZero(text) {
		return "+" + text
	}
	return text
}

func isZero(digits string) bool { return strings.Trim(digits, "0.") == "" }

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

type tableView struct {
	Table
	numeric map[int]bool // by column
}

// Numeric reports whether a column holds numbers alone.
func (t *tableView) Numeric(column int) bool { return t.numeric[column] }

// quantity matches figures such as "−1.2 ± 3", "120/80" or "≤ 5 mmHg".
var quantity = regexp.MustCompile(`^[-−+±≤≥<> ]*\d[-−+±–\d.,:/() ]*[^ ]*$`)

func (t Table) view() blockView {
	numeric := map[int]bool{}
	for _, row := range t.Rows {
		for column, cell := range row {
			if cell.Text == "" || cell.Text == missing {
				continue
			}
			soFar, seen := numeric[column]
			numeric[column] = (soFar || !seen) && quantity.MatchString(cell.Text)
		}
	}
	return blockView{Table: &tableView{t, numeric}}
}
